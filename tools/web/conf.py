"""Sphinx's settings."""

project = html_title = "Reliability engineering"
language = "en"
extensions = ["myst_nb", "tools.web.jupyter_manners"]
smartquotes = False  # or --solutions in a sentence loses a hyphen
exclude_patterns = ["_static"]

nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_merge_streams = True
myst_enable_extensions = ["dollarmath", "amsmath", "strikethrough"]
myst_dmath_double_inline = True
myst_dmath_allow_labels = False

# MathJax, as in JupyterLab, but from the site's own folder. This one file holds every extension and glyph.
mathjax_path = "mathjax/tex-svg-full.js"
mathjax3_config = {
    "tex": {"packages": {"[-]": ["noundefined"]}},  # a misspelt command is an error that a test can see
    "options": {"enableMenu": False},
}

add_module_names = True
python_maximum_signature_line_length = 90
toc_object_entries_show_parents = "hide"
highlight_language = "none"

html_theme = "sphinx_book_theme"
html_static_path = ["static"]
html_css_files = ["course.css"]
html_js_files = ["excerpts.js"]
html_show_copyright = False
html_sourcelink_suffix = ""
html_context = {"default_mode": "light"}  # the figures are drawn on white
html_theme_options = {
    "home_page_in_toc": True,
    "use_fullscreen_button": False,
    "footer_content_items": [],
    "search_bar_text": "Search the course",
    "navbar_persistent": [],
}
