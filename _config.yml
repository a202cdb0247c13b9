title: Epidemics on random graphs
author: the sirlib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, build, tests, benchmarks, node_modules, notebooks, README.md]

execute:
  execute_notebooks: "off"  # the extension `execution` does it, with a cache
  timeout: 600
  stderr_output: remove  # progress bars

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

bibtex_bibfiles: [book/reference/references.bib]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: epidemics-on-random-graphs.tex

sphinx:
  local_extensions:
    execution: book/_ext
    living: book/_ext
    publishing: book/_ext
    scoreboard: book/_ext
    searching: book/_ext
    subjects: book/_ext
  config:
    # Listed in full to leave out sphinx_thebe, which puts a script error on every page.
    extensions:
      - execution
      - jupyter_book
      - living
      - myst_nb
      - publishing
      - scoreboard
      - searching
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
      - subjects
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: literal
    nitpick_ignore_regex: [["py:class", "DataFrame|Series"]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_use_ivar: false
    bibtex_reference_style: author_year
    nb_merge_streams: true
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    templates_path: [book/_templates]
    html_additional_pages: {search: search.html}
    html_use_index: false  # the extension `subjects` writes one that names the chapters
    mathjax3_config: {options: {menuOptions: {settings: {inTabOrder: false}}}}
    html_copy_source: false
    html_theme_options:
      navbar_persistent: []  # otherwise the phone menu is dead, and there are two search bars
      home_page_in_toc: true
      use_download_button: false  # the source runs only inside the book; `publishing` offers a notebook
    nb_mime_priority_overrides: [[latex, text/html, 25]]  # after pictures, and before plain text
    latex_additional_files: [book/_ext/publishing/printedbook.sty, book/_static/readme.png]
    latex_toplevel_sectioning: chapter
    latex_domain_indices: false
    latex_table_style: [booktabs]
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: oneside,openany
      fncychap: ""
      figure_align: H  # the prose discusses each figure straight after it
      fvset: \fvset{fontsize=\footnotesize}
      sphinxsetup: verbatimwithframe=false, VerbatimColor={gray}{0.96}, TitleColor={rgb}{0,0,0}
      maketitle: \booktitlepage
      preamble: \usepackage{printedbook}
