"""Tables that are not one continuous recording: normalised, stacked or long."""
