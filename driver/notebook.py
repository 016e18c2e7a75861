"""A circuit as HTML, for notebooks: its registers, its costs, and its breakdown folded away."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

from revmath.compiler.ir import Register
from revmath.cost_report import Table, cost, printable, report_tables

if TYPE_CHECKING:
    from revmath.circuit import Circuit

SHOWN_REGISTERS = 24


def circuit_html(circuit: Circuit) -> str:
    """Plain tables with no script, so that they show in any notebook viewer and theme."""
    registers = circuit.program.registers
    rows = [_register_row(register) for register in registers[:SHOWN_REGISTERS]]
    if len(registers) > SHOWN_REGISTERS:
        rows.append((f"({len(registers) - SHOWN_REGISTERS:,} others)", "", "", ""))
    totals, *breakdown = report_tables(cost(circuit), breakdown=True)
    return "".join(
        [
            f"<div><p><strong>{escape(printable(repr(circuit), None))}</strong></p>",
            _html(Table(("register", "role", "type", "qubits"), "<<<>", rows)),
            _html(totals),
            "<details><summary>Breakdown</summary>",
            *map(_html, breakdown),
            "</details></div>",
        ]
    )


def _register_row(register: Register) -> tuple[str, ...]:
    width, fraction_bits = len(register.qubits), register.fraction_bits
    type_name = f"{'s' if register.signed else 'u'}{width - fraction_bits}.{fraction_bits}"
    return printable(register.name), register.role, type_name, f"{width:,}"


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
    # MathJax would take the text between two dollar signs in a name for a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore">{head}<tbody>{body}</tbody></table>'
