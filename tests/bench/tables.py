"""Prints Markdown tables, a row at a time."""


def print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_header(cells: list[str]) -> None:
    print()
    print_row(cells)
    print("|---" * len(cells) + "|")
