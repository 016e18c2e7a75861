"""A circuit as HTML, for notebooks: its registers, its costs, and its breakdown folded away."""

from html import escape

from revmath.circuit import Circuit, title
from revmath.cost_report import Table, cost, report_tables
from revmath.frontends.literals import printable

SHOWN_REGISTERS = 24


def circuit_html(circuit: Circuit) -> str:
    """Plain tables with no script, so that they show in any notebook viewer and theme."""
    registers = list(circuit.registers.items())
    rows: list[tuple[str, ...]] = [
        (printable(name), info.role, printable(info.type), f"{info.width:,}")
        for name, info in registers[:SHOWN_REGISTERS]
    ]
    if len(registers) > SHOWN_REGISTERS:
        rows.append((f"({len(registers) - SHOWN_REGISTERS:,} others)", "", "", ""))
    totals, *breakdown = report_tables(cost(circuit), breakdown=True)
    return "".join(
        [
            # MathJax would take the text between two dollar signs in a name for a formula.
            '<div class="tex2jax_ignore mathjax_ignore">',
            f"<p><strong>{escape(printable(title(circuit), None))}</strong></p>",
            _html(Table(("register", "role", "type", "qubits"), "<<<>", rows)),
            _html(totals),
            "<details><summary>Breakdown</summary>",
            *map(_html, breakdown),
            "</details></div>",
        ]
    )


def _html(table: Table) -> str:
    def row(tag: str, cells: tuple[str, ...]) -> str:
        # `pre-wrap` keeps the indentation of the stage tree.
        return "<tr>{}</tr>".format(
            "".join(
                f'<{tag} style="text-align:{"left" if side == "<" else "right"};'
                f'white-space:pre-wrap">{escape(cell)}</{tag}>'
                for side, cell in zip(table.alignment, cells, strict=True)
            )
        )

    head = f"<thead>{row('th', table.header)}</thead>" if table.header else ""
    body = "".join(row("td", cells) for cells in table.rows)
    return f"<table>{head}<tbody>{body}</tbody></table>"
