"""Reads a document from stdin, and prints the first sentence of each paragraph."""

import re
import sys

paragraphs = re.split(r"\n\s*\n", sys.stdin.read().strip())
print(f"{len(paragraphs)} paragraphs", file=sys.stderr)  # Logs go to stderr: stdout is the summary.
print(" ".join(re.split(r"(?<=[.!?])\s", paragraph)[0] for paragraph in paragraphs))
