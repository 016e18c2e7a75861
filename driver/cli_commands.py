"""The commands. Each is a thin call of a public function, whose keywords are its options."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import click

import revmath
from revmath import cli_options as shared
from revmath.arguments import EXPORT_FORMATS
from revmath.cli_output import (
    input_path,
    json_text,
    print_report,
    print_summary,
    require_other_file,
    writable_path,
)
from revmath.frontends.literals import format_bound
from revmath.frontends.oracle.spec import FUNCTIONS
from revmath.search import hardware
from revmath.search.htr_options import ALGORITHMS, DEFAULT_DELTA

if TYPE_CHECKING:
    from revmath.circuit import Circuit


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


def _examples(*lines: str) -> str:
    # click leaves a paragraph unwrapped if it starts with a backspace.
    return "\b\nExample:\n" + "\n".join(f"  {line}" for line in lines)


_FUNCTION_NOTE = f"FUNCTION is one of {', '.join(FUNCTIONS)}.\n\n"


@click.group(
    cls=_InOrder,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=_examples(
        "revmath oracle sin --format binary16 --exponent 0 --precision 22 -o sin16.rvc",
        "revmath verify sin16.rvc --exhaustive",
        "revmath cost sin16.rvc --breakdown",
    ),
)
@click.version_option(package_name="revmath", message="revmath %(version)s")
def commands() -> None:
    """Compile arithmetic and elementary functions to reversible circuits with proven errors."""


@commands.command(
    epilog=_FUNCTION_NOTE
    + _examples("revmath oracle sin --bits 10 --exponent -3..5 --precision 22 -o sin.rvc")
)
@shared.problem_options
@click.option(
    "--precision", type=int, required=True, metavar="P", help="Mark inputs harder than this."
)
@click.option("--evaluate-only", is_flag=True, help="Output the significand, with no flag.")
@shared.compile_options
@shared.output_option
def oracle(function: str, output: str, **options: Any) -> None:
    """Compile an oracle that marks the hard-to-round inputs."""
    path = writable_path(output)
    _save(revmath.oracle(function, progress=True, **options), path)


@commands.command(
    "compile",
    cls=shared.ExpressionCommand,
    epilog=_examples(
        'revmath compile "sin(x) + y/3" --input x=s3.12 --input y=u1.8 --error 2^-12 -o f.rvc',
        'revmath compile "log(x)" --input "x=u3.10:[0.5,8)" --error 1e-3 -o log.rvc',
    ),
)
@click.argument("expression")
@click.option(
    "--input",
    "inputs",
    multiple=True,
    metavar="NAME=TYPE",
    help="An input, once for each. TYPE is uI.F or sI.F, for I integer and F fraction bits, "
    "optionally with a domain: s7.32:[-8,8).",
)
@click.option("--error", metavar="EPS", help="The absolute error allowed.  [default: exact]")
@click.option("--accumulate", metavar="TYPE", help="Add the value to a result of this type.")
@shared.compile_options
@shared.output_option
def compile_(expression: str, inputs: tuple[str, ...], output: str, **options: Any) -> None:
    """Compile an expression to within an error.

    EXPRESSION has + - * /, integer powers, constants, pi, e and functions such as sin, exp, log
    and sqrt. The output register is named result.
    """
    types = shared.assignments(inputs, "--input NAME=TYPE, such as x=s4.28")
    path = writable_path(output)
    _save(revmath.compile(expression, inputs=types, progress=True, **options), path)


@commands.command(epilog=_examples("revmath optimize f.rvc -o smaller.rvc"))
@click.argument("file")
@click.option(
    "--passes",
    metavar="A,B,...",
    help="The passes to run, in order. An unknown name lists them all.",
)
@shared.max_qubits_option
@shared.output_option
def optimize(file: str, passes: str | None, max_qubits: int | None, output: str) -> None:
    """Run optimisation passes, and report what each gained."""
    path = writable_path(output)
    result = revmath.optimize(_load(file), passes=passes, max_qubits=max_qubits, progress=True)
    result.circuit.save(path)
    print_summary(result.text(), path)


@commands.command(epilog=_examples("revmath cost sin.rvc --breakdown --plot cost.png"))
@click.argument("file")
@shared.json_option
@click.option("--breakdown", is_flag=True, help="Add the costs and the error budget by stage.")
@click.option("--qualtran", is_flag=True, help="Have Qualtran count the Toffolis too.")
@click.option("--plot", metavar="PICTURE", help="Draw the costs to a .png, .svg or .pdf file.")
def cost(file: str, as_json: bool, breakdown: bool, qualtran: bool, plot: str | None) -> None:
    """Count a circuit's Toffolis, depth and qubits."""
    circuit = _load(file)
    if plot is not None:
        revmath.plot_cost(circuit, plot)
    report = revmath.cost(circuit, qualtran=qualtran)
    print(json_text(report.to_json(breakdown)) if as_json else report.text(breakdown))


@commands.command(epilog=_examples("revmath export sin.rvc --to qasm2 -o sin.qasm"))
@click.argument("file")
@shared.choice_option("--to", EXPORT_FORMATS, "The format to write.")
@shared.output_option
def export(file: str, to: str, output: str) -> None:
    """Write a circuit as OpenQASM or as Cirq's JSON."""
    require_other_file(file, output)
    path = writable_path(output)
    revmath.export(_load(file), path, to=to)


@commands.command(
    epilog=_examples("revmath run f.rvc x=1.5 y=1/4", "revmath run sin.rvc x=0x1.5e8p+0 --json")
)
@click.argument("file")
@click.argument("values", nargs=-1, metavar="NAME=VALUE...")
@shared.json_option
def run(file: str, values: tuple[str, ...], as_json: bool) -> None:
    """Simulate a circuit's gates on one input.

    A VALUE is a decimal, a fraction or a hexadecimal float. An oracle takes x. A register that
    the circuit updates, such as flag, starts as 0 unless it is given.
    """
    given = shared.assignments(values, "NAME=VALUE, such as x=1.5")
    warnings.simplefilter("always", revmath.RoundingWarning)  # Whatever PYTHONWARNINGS says.
    try:
        outputs = revmath.run(_load(file), **given)
    except revmath.CircuitFault as fault:
        raise click.ClickException(str(fault)) from None
    print_report(outputs, as_json)


@commands.command(epilog=_examples("revmath verify sin.rvc --samples 10000"))
@click.argument("file")
@click.option(
    "--samples", type=int, default=1000, show_default=True, metavar="N", help="Random inputs."
)
@click.option("--cases", metavar="LIST", help="Also run the inputs of this hard-case list.")
@click.option("--exhaustive", is_flag=True, help="Run every input.")
@shared.seed_option
@shared.scheduler_option
@shared.json_option
def verify(file: str, as_json: bool, **options: Any) -> None:
    """Check a circuit's gates against mpmath; exit 1 if they fail."""
    verification = revmath.verify(_load(file), progress=True, **options)
    print_report(verification, as_json)
    if not verification.passed:
        raise click.ClickException("the verification failed")


@commands.command(
    epilog=_FUNCTION_NOTE
    + _examples(
        "revmath htr sin --format binary16 --exponent 0",
        "revmath htr cos --bits 12 --exponent 0..3 --algorithm sweep --precision 22 -o cos.wc",
    )
)
@shared.problem_options
@shared.choice_option("--algorithm", ALGORITHMS, "A simulated quantum search, or a plain sweep.")
@shared.real_option("--delta", "D", DEFAULT_DELTA, "The chance of a wrong answer to allow.")
@click.option("--p-max", type=int, metavar="P", help="Return min(hardness, P).")
@shared.seed_option
@shared.scheduler_option
@click.option("--checkpoint", metavar="FILE", help="Save a sweep's progress here, and resume it.")
@click.option(
    "--precision", type=int, metavar="P", help="Have a sweep list the inputs harder than this."
)
@click.option(
    "-o", "--output", metavar="LIST", help="Write a sweep's hard cases here, for verify --cases."
)
@shared.json_option
def htr(function: str, output: str | None, as_json: bool, **options: Any) -> None:
    """Find a function's hardness to round, and a witness."""
    path = None if output is None else writable_path(output)
    result = revmath.htr(function, output=path, progress=True, **options)
    print_summary(json_text(result.to_json()) if as_json else result.text(), path)


@commands.command(epilog=_examples("revmath estimate sin.rvc --cycle-time 1e-6"))
@click.argument("file")
@shared.real_option("--cycle-time", "SECONDS", hardware.DEFAULT_CYCLE_TIME, "One machine cycle.")
@shared.real_option(
    "--physical-error", "RATE", hardware.DEFAULT_PHYSICAL_ERROR, "Errors per physical operation."
)
@shared.real_option(
    "--error-budget", "P", hardware.DEFAULT_ERROR_BUDGET, "The chance of a fault in a whole run."
)
@click.option(
    "--factories", type=int, metavar="N", help="Magic-state factories.  [default: enough]"
)
@shared.real_option("--delta", "D", DEFAULT_DELTA, "The chance of a wrong answer to allow.")
@shared.json_option
def estimate(file: str, as_json: bool, **options: Any) -> None:
    """Estimate the time of a quantum search with an oracle."""
    print_report(revmath.estimate(_load(file), **options), as_json)


@commands.command(epilog=_examples("revmath paper --json"))
@shared.json_option
def paper(as_json: bool) -> None:
    """Set the paper's estimates beside circuits that are built.

    The paper is Morrison and Kourtis, "The table maker's quantum search".
    """
    print_report(revmath.paper(progress=True), as_json)


def _load(file: str) -> Circuit:
    return revmath.load(input_path(file))


def _save(circuit: Circuit, path: str) -> None:
    """Save a circuit, and print those of its costs that need no pass over its expanded gates."""
    from revmath.compiler.costs import count_gates
    from revmath.cost_report import Table

    circuit.save(path)
    main, bound = circuit.program.main, circuit.error_bound
    rows = [
        ("toffolis", f"{count_gates(main).toffolis:,}"),
        ("qubits", f"{main.width:,}"),
        ("error_bound", format_bound(bound) if bound else "0 (exact)"),
        *((name, info.type) for name, info in circuit.registers.items() if info.role == "output"),
    ]
    print_summary(Table((), "<<", rows).text(), path)
