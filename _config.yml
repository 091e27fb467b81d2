# `synlib build` executes the chapters with papermill, writes a page for each beside a copy of book/,
# and runs Jupyter Book on that folder with this file.
title: Muscle synergies
author: the synlib developers
copyright: "2026"
repository:
  url: ""  # once this is the repository's web address, the pages link to it and to Binder
only_build_toc_files: true
execute:
  execute_notebooks: "off"
bibtex_bibfiles: [book/references.bib]
parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]
sphinx:
  config:
    # Jupyter Book's own list, less what loads scripts from the network, plus the last five.
    extensions:
      [sphinx_copybutton, myst_nb, jupyter_book, sphinx_external_toc, sphinx_design,
       sphinx_book_theme, sphinx_comments, sphinxcontrib.bibtex, sphinx_multitoc_numbering,
       sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline, synlib.publish.book.docstrings,
       synlib.publish.book.links]
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: literal
    html_static_path: [book/_static]
    html_css_files: [blocks.css]
    html_js_files: [page.js]
    html_copy_source: false
    html_theme_options:
      extra_footer: Text and figures under CC BY 4.0; code under the MIT License.
      navbar_persistent: []
      use_download_button: false
    myst_heading_anchors: 3
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    smartquotes_action: qe  # no dashes, or --data would lose a hyphen
