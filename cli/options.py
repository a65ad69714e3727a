"""Options that several commands share, and the objects that they describe."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path

from ..api.decoder import Decoder
from ..common.errors import InputError
from ..families.design import ARCHITECTURES, FAMILIES
from ..formats import sets
from ..formats.frames import LAYOUTS, ReadOptions
from ..formats.source import FORMATS, split_name
from ..formats.words import WIDEST_VALUE, WORD_SIGNS
from ..golden import checks
from ..golden.channel import DEFAULT_Q, DEFAULT_SCALE
from ..golden.code import CONSTRUCTIONS, DEFAULT_DESIGN_EBN0, Code
from ..golden.crc import Crc
from ..golden.spec import DEFAULT_LIST_SIZE, IGC_STORES, PE_STYLES
from ..receiver.receiver import ENGINES, Receiver
from ..receiver.scaling import list_scale
from .console import warn

CODE_FILES = ("frozen", "info", "order", "ranks")
_OWN_OPTIONS = {
    option: [
        own.options[option] for own in dict.fromkeys(FAMILIES.values()) if option in own.options
    ]
    for family in FAMILIES.values()
    for option in family.options
}


def inputs_of(args: Namespace) -> list[str]:
    """Every file that the command reads."""
    names = [getattr(args, name, None) for name in ("file", "frozen_values", *CODE_FILES)]
    names += getattr(args, "reference", [])
    return [split_name(name)[0] for name in names if isinstance(name, str)]


def add_json(parser: _ActionsContainer) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_output(parser: ArgumentParser, metavar: str, text: str, *, required: bool = False) -> None:
    parser.add_argument("-o", "--output", type=Path, required=required, metavar=metavar, help=text)


def add_code(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("code")
    add = group.add_argument
    add("-n", type=int, required=True, metavar="N", help="code length, a power of two")
    add("-k", type=int, metavar="K", help="information bits")
    add("--construction", choices=CONSTRUCTIONS, help="default: nr up to N = 1024, ga above")
    add("--design-ebn0", type=float, metavar="DB", help=f"ga, bec: default {DEFAULT_DESIGN_EBN0}")
    add("--frozen", metavar="FILE", help="mask (1 is frozen) or indices of the frozen bits")
    add("--info", metavar="FILE", help="mask (1 is information) or indices of the information bits")
    add("--order", metavar="FILE", help="reliability order, or an AFF3CT .pc file; needs -k")
    add("--ranks", metavar="FILE", help="the rank or the reliability of each index; needs -k")
    add("--index-order", choices=sets.INDEX_ORDERS, default="natural", help="of u in that file")
    add("--index-base", type=int, choices=(0, 1), help="what the indices count from")
    add("--order-first", choices=("least", "most"), help="the reliability of the first index")
    add("--bit-reversed", action="store_true", help="codeword in the paper's order (GNU Radio)")


def optional_code(args: Namespace) -> Code | None:
    names = ("k", "construction", "design_ebn0", *CODE_FILES)
    return None if all(getattr(args, name) is None for name in names) else code_of(args)


def code_of(args: Namespace) -> Code:
    given = [name for name in (*CODE_FILES, "construction") if getattr(args, name) is not None]
    if len(given) > 1:
        raise InputError(f"--{given[0]} and --{given[1]} both describe the code; give one")
    if args.design_ebn0 is not None and given not in ([], ["construction"]):
        raise InputError(f"--design-ebn0 is for a constructed code, not --{given[0]}")
    n = checks.length(args.n)
    if args.k is None and given not in (["frozen"], ["info"]):
        raise InputError("the code needs -k K, --frozen FILE or --info FILE")
    if given and given[0] in CODE_FILES:
        reading = sets.Reading(given[0], args.index_order, args.index_base, args.order_first)
        return sets.read_code(getattr(args, given[0]), n, args.k, reading, warn)
    if args.index_order != "natural":
        raise InputError("--index-order is for a code from a file; for LLRs see --bit-reversed")
    return Code.construct(n, args.k, args.construction, args.design_ebn0)


def add_hardware(
    parser: ArgumentParser, *, numbers: bool = True, sizes: Callable[[str], object] = int
) -> None:
    """Without `numbers`, the command has its own -q and --frozen-values."""
    group = parser.add_argument_group("decoder")
    add = group.add_argument
    add("--arch", choices=tuple(ARCHITECTURES), help="default: parallel, or list with its options")
    if numbers:
        add("-q", type=int, help=f"bits of an LLR, 3 to 16 (default {DEFAULT_Q})")
        add("--frozen-values", action="store_true", help="add the port in_frozen_values")
    add("--name", metavar="TOP", help="the top module (default polar_decoder)")
    add("--pe", choices=PE_STYLES, help="word operators (default), or the paper's gates")
    add("--igc", choices=IGC_STORES, help="partial sums in flip-flops (default) or RAM")
    for option, uses in _OWN_OPTIONS.items():
        (metavar, _, kind), text = uses[0], "; ".join(use.help for use in uses)
        add(
            "--" + option.replace("_", "-"),
            type=sizes if option == "list_size" else kind,
            metavar=metavar,
            help=text,
        )
    add(
        "--axi",
        action="store_true",
        help="AXI4-Stream ports; all but the paper's cores have them anyway",
    )
    add("--llrs-per-beat", type=int, metavar="W", help="streams: 1 to 32 (default 8)")
    add("--out-bytes", type=int, metavar="B", help="streams: width of m_axis, 1 to 16 (default 4)")
    add("--tag-bits", type=int, metavar="T", help="streams: width of tid, 1 to 32 (default 8)")
    add("--max-n", type=int, metavar="N", help="streams: build for codes up to this length")


def arch_of(args: Namespace) -> str:
    listed = any(getattr(args, option, None) is not None for option in ("list_size", "crc"))
    return getattr(args, "arch", None) or ("list" if listed else "parallel")


def decoder_of(args: Namespace, code: Code | None = None, **overrides: object) -> Decoder:
    """Where the decoder has streams, `code` is built in."""
    given = {field.name: getattr(args, field.name, None) for field in fields(Decoder)} | overrides
    given["arch"] = arch_of(args)
    streams = args.axi or not ARCHITECTURES[arch_of(args)].bare
    if args.max_n is not None:
        if not streams:
            raise InputError("--max-n needs --axi")
        given["n"] = args.max_n
        code = code or Code.construct(args.n, args.n // 2)
    given["code"] = code if streams else None
    return Decoder(**{k: v for k, v in given.items() if v is not None})  # type: ignore[arg-type]


def hardware_of(args: Namespace) -> tuple[Decoder, Code | None]:
    decoder_of(args)  # a wrong N or q is named before any time goes on the code
    code = optional_code(args)
    return decoder_of(args, code), code


def add_conventions(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("conventions").add_argument
    add("--systematic", action="store_true", help="the message appears in the codeword")
    add("--frozen-values", metavar="FILE", help="the frozen bits' values, if they are not 0")


def add_reading(parser: ArgumentParser, *, llrs: bool = True) -> None:
    add = parser.add_argument_group("input file").add_argument
    add("--format", choices=FORMATS, help="default: by content, or an ending such as .f32")
    add("--layout", choices=LAYOUTS, help="a frame is a row, a column, or the next run of values")
    add("--decimal", choices=("point", "comma"), help="default: by content")
    add("--header", choices=("yes", "no"), help="the first row of numbers names the columns")
    add("--variable", metavar="NAME", help="the array or sheet to take; or write FILE:NAME")
    add("--radix", type=int, choices=(2, 8, 10, 16), help="of a memory file (default: by content)")
    if llrs:
        add("--positive-means", type=int, choices=(0, 1), default=0, help="LLR sign (default 0)")
        add("--word-bits", type=int, metavar="B", help="the values are words, B bits to an LLR")
        add("--word-sign", choices=WORD_SIGNS, help="of those words (default: two's complement)")


def reading_of(args: Namespace) -> ReadOptions:
    if getattr(args, "word_bits", None) is not None:
        checks.integer("--word-bits", args.word_bits, 2, WIDEST_VALUE)
    return ReadOptions(**{f.name: getattr(args, f.name, None) for f in fields(ReadOptions)})


def scale(text: str) -> float | str:
    try:
        return text if text == "auto" else checks.positive("the scale", float(text))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is neither a positive number nor auto") from None


def add_numbers(
    parser: ArgumentParser, q_type: Callable[[str], object], q_help: str, *, engines: bool = True
) -> None:
    add = parser.add_argument_group("arithmetic").add_argument
    add("-q", type=q_type, help=f"{q_help} (default {DEFAULT_Q})")
    add(
        "--scale",
        type=scale,
        help=f"round(scale*LLR): default {DEFAULT_SCALE:g}, more for a low-rate list; or auto",
    )
    if engines:
        add("--float", action="store_true", help="floating-point min-sum")
        add("--exact", action="store_true", help="floating-point box-plus")
        add("--engine", choices=ENGINES, default="golden", help="default: golden")


def receiver_of(
    args: Namespace, code: Code, q: int | None, *, exact: bool = False, hardware: bool = False
) -> Receiver:
    """With `--scale auto` it has the default scale, to be replaced once the LLRs are known."""
    values = args.frozen_values
    if values is not None:
        values = sets.read_frozen_values(values, code, warn)
    engine, spec = getattr(args, "engine", "golden"), None
    shape, size, crc = ARCHITECTURES[arch_of(args)], None, getattr(args, "crc", None)
    own_model = not shape.bare or any(
        getattr(args, option, None) is not None for option in _OWN_OPTIONS
    )
    if shape.judges:
        size = getattr(args, "list_size", None)
        size, own_model = DEFAULT_LIST_SIZE if size is None else size, q is not None
    if hardware or engine != "golden" or own_model:
        order = args.bit_reversed and shape.reorders  # else the receiver reorders for it
        spec = decoder_of(args, code, q=q, frozen_values=values is not None, bit_reversed=order)
    receiver = Receiver(
        code=code,
        q=q,
        exact=exact,
        systematic=args.systematic,
        bit_reversed=args.bit_reversed,
        frozen_values=values,
        engine=engine,
        spec=spec,
        list_size=size,
        crc=None if crc is None else str(Crc.parse(crc)),
    )
    if (chosen := getattr(args, "scale", None)) not in (None, "auto"):
        return replace(receiver, scale=chosen)
    return replace(receiver, scale=list_scale(receiver.rate)) if size else receiver
