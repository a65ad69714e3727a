"""The options that describe a core. They come from the families, which own them."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Callable, Mapping

from ..common.errors import InputError
from ..common.flags import flag_of
from ..families.catalogue import FAMILIES, OPTIONS, arch_for, family_of, given_for, in_words, takes
from ..families.design import AnyCode, Design
from ..families.options import Affects, Given, Option
from ..golden import checks
from ..golden.channel import DEFAULT_Q
from ..golden.code import Code
from ..golden.crc import PARITY_BIT
from ..golden.nr.code import NrCode
from ..golden.rate_matching import mother_length, sent_length
from .options import optional_code


def _help(forms: Mapping[Option, list[str]], shown: Affects) -> str:
    """Each form of an option that bears on the command, after the cores that have it."""
    texts = []
    for option, archs in forms.items():
        if option.affects >= shown:
            everywhere = option.group == "streams" or len(archs) == len(FAMILIES)
            texts.append(option.help if everywhere else f"{in_words(archs)}: {option.help}")
    return "; ".join(texts) or SUPPRESS


def add_core(
    parser: ArgumentParser,
    shown: Affects = Affects.VERILOG,
    types: Mapping[str, Callable[[str], object]] | None = None,
) -> None:
    """Every option is taken, but `--help` has only those that reach as far as `shown`."""
    note = None
    if shown is Affects.BITS:
        note = "With --engine, the other options of `polarsc convert` choose the Verilog."
    groups = {
        "core": parser.add_argument_group("core", note),
        "streams": parser.add_argument_group("streams"),
    }
    groups["core"].add_argument(
        "--arch", choices=tuple(FAMILIES), help="default: parallel, or what other flags need"
    )
    for name, forms in OPTIONS.items():
        option, text = next(iter(forms)), _help(forms, shown)
        if not option.group:
            continue
        add = groups[option.group].add_argument
        if option.kind is bool:
            add(flag_of(name), action="store_true", help=text)
        else:
            kind = (types or {}).get(name, option.kind)
            add(flag_of(name), type=kind, metavar=option.metavar, choices=option.choices, help=text)
    longest = "build for codes up to this length" if shown is Affects.VERILOG else SUPPRESS
    groups["streams"].add_argument("--max-n", type=int, metavar="N", help=longest)


def add_built_in(parser: ArgumentParser) -> None:
    """For a command that has no -q, --frozen-values FILE or --systematic of its own."""
    add = parser.add_argument_group("arithmetic and conventions").add_argument
    add("-q", type=int, help=f"bits of an LLR, 3 to 16 (default {DEFAULT_Q})")
    add("--frozen-values", action="store_true", help="add the port in_frozen_values")
    add(
        "--systematic",
        action="store_true",
        help="fast, list, adaptive and encoder: the message is in the codeword",
    )


def arch_of(args: Namespace) -> str:
    return arch_for(vars(args))


def given_of(args: Namespace, *, model_only: bool = False, **overrides: object) -> Given:
    arch = arch_of(args)
    if args.nr is not None and not family_of(arch).takes_5g:
        raise InputError(f"--nr needs --arch nr, not {arch}")
    keywords = {name: getattr(args, name, None) for name in OPTIONS} | overrides
    return given_for(arch, keywords, model_only=model_only)


def _check_max_n(args: Namespace) -> None:
    checks.power_of_two("--max-n", args.max_n, 2, checks.MAX_LENGTH)
    if args.n is not None and args.n != mother_length(sent_length(args.n)):
        raise InputError(f"a length of {args.n} is fixed at conversion; drop --max-n")


def design_for(
    args: Namespace, code: AnyCode | None = None, *, model_only: bool = False, **overrides: object
) -> Design:
    """Where the core can have a code built in, it is `code`."""
    family = family_of(arch_of(args))
    plain = given_of(args, model_only=model_only, **overrides)
    if isinstance(code, NrCode) and code.extended and takes(plain.arch, "extended"):
        overrides["extended"] = True
    if args.max_n is not None:
        _check_max_n(args)
    if isinstance(code, Code):
        overrides["rate_matching"] = (
            code.rate_matching if takes(plain.arch, "rate_matching") else None
        )
    if family.has_built_in_code(plain):
        if args.max_n is not None and args.n is not None:
            overrides["n"], code = args.max_n, code or Code.construct(args.n, args.n // 2)
        overrides["code"] = code
    elif args.max_n is not None and not model_only:
        raise InputError("--max-n needs --axi, or another core that takes masks; else drop --max-n")
    return family.of(given_of(args, model_only=model_only, **overrides))


def hardware_of(args: Namespace) -> tuple[Design, AnyCode | None]:
    # A wrong N or q is named before any time goes on the code. Only that has to hold the CRC,
    # so one of a single bit stands in.
    design_for(Namespace(**vars(args) | {"arch": arch_of(args)}), crc=args.crc and PARITY_BIT)
    code = optional_code(args)
    design = design_for(args, code)
    return design, code and design.interface.admit(code)
