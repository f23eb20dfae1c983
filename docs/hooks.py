"""Lets MkDocs show two things that the pages write in GitHub's Markdown."""

import re


def on_page_markdown(markdown: str, **_: object) -> str:
    # The name of a file after a block's language becomes a caption.
    markdown = re.sub(r"^(```\w+) (\S+)$", r"**`\2`**\n\n\1", markdown, flags=re.MULTILINE)
    # In a table, GitHub needs a bar in code to be escaped, and MkDocs would show the backslash.
    return re.sub(r"`[^`\n]+`", lambda code: code[0].replace(r"\|", "|"), markdown)
