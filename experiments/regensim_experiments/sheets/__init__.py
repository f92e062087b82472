"""One description of a table, which the terminal, HTML, LaTeX and Markdown all render."""
