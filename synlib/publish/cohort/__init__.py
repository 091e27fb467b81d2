"""The words of the cohort chapter's report: its findings, tables and Results section."""
