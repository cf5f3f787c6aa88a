"""Translate a PTX module to C for runtime.h. Every register is a u64 that holds the value's bits."""

import re
from collections.abc import Iterator

TYPES = re.compile(r"[usbf](8|16|32|64)|pred")
SPACES = {"global": "GLOBAL", "const": "GLOBAL", "shared": "SHARED", "local": "LOCAL", "param": "LOCAL"}
INFIX = {"add": "+", "sub": "-", "and": "&", "or": "|", "xor": "^"}
COMPARE = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
COMPARE |= {"lo": "<", "ls": "<=", "hi": ">", "hs": ">="}
MATHS = {"sqrt": "sqrt({})", "rsqrt": "1 / sqrt({})", "rcp": "1 / {}", "ex2": "exp2({})", "lg2": "log2({})"}
ROUND = {"rni": "rint", "rzi": "trunc", "rmi": "floor", "rpi": "ceil"}
SPECIAL = {"%laneid": "(me->id % 32)", "WARP_SZ": "32", "%dynamic_smem_size": "(window.size - STATIC_SHARED)"}
for axis, letter in enumerate("xyz"):
    SPECIAL[f"%tid.{letter}"] = f"me->tid[{axis}]"
    SPECIAL |= {f"%{name}.{letter}": f"{name}[{axis}]" for name in ("ntid", "ctaid", "nctaid")}
VARIABLE = re.compile(r"(?:\.align (\d+) )?\.[usbf](\d+) (?:\.ptr.*? \d+ )?([\w$]+)(?:\[(\d*)\])?(?: = (.*))?")


class Unsupported(Exception):
    """The PTX holds something that this translator does not know."""


def ident(name: str) -> str:
    return "v_" + re.sub(r"\W", "_", name)


def width(kind: str) -> int:
    return 8 if kind == "pred" else int(kind[1:])


def c_type(kind: str) -> str:
    return "u8" if kind == "pred" else kind.replace("b", "u")


def split(text: str) -> list[str]:
    return [part.strip() for part in re.findall(r"(?:\{[^}]*\}|\([^)]*\)|[^,])+", text) if part.strip()]


def variable(text: str) -> tuple[str, int, int, str | None]:
    """Name, item bits, item count and initialiser of a declaration."""
    _, bits, name, items, value = VARIABLE.search(text).groups()
    return name, int(bits), 1 if items is None else int(items or 0), value


def without_other_kernels(statements: list[str], kernel: str) -> Iterator[str]:
    skipping, depth = False, 0
    for text in statements:
        if entry := re.match(r"(?:\.\w+\s+)?\.entry\s+([\w$]+)", text):
            skipping = entry[1] != kernel
        if not skipping:
            yield text
        depth += (text == "{") - (text == "}")
        skipping = skipping and (depth > 0 or text != "}")


class Module:
    """One kernel of a PTX module, with the module's functions and variables."""

    def __init__(self, ptx: str, kernel: str) -> None:
        self.addresses: dict[str, str] = {}
        self.targets: dict[str, list[str]] = {}
        self.globals: list[str] = []
        self.shared_bytes = self.line = self.pending = 0
        self.out: list[str] = []
        ptx = re.sub(r"//.*", "", ptx.split("\t.section")[0])
        ptx = re.sub(r"(?m)^\s*\.loc\s+\d+ (\d+).*", r".loc \1;", ptx)
        ptx = re.sub(r"(?m)^\s*\.(version|target|address_size|file|maxntid|minnctapersm|maxnreg)\b.*", "", ptx)
        token = r"\s*([{}]|[\w$]+:(?!:)|(?:\.\w+\s+)?\.(?:entry|func)\b[^{;]*;?|[^;]+;)"
        for text in without_other_kernels(re.findall(token, ptx), kernel):
            self.statement(" ".join(text.split()))

    def source(self, checks: int) -> str:
        spans = "".join(f"*out++ = (Region){{(u64){name}, sizeof {name}}};" for name in self.globals)
        return "\n".join(
            [
                f"#define CHECKS {checks}\n#define GLOBAL_COUNT {len(self.globals)}",
                f'#define STATIC_SHARED {self.shared_bytes}\n#include "runtime.h"',
                *self.out,
                f"static int add_globals(Region *out) {{ {spans} return GLOBAL_COUNT; }}",
            ]
        )

    def statement(self, text: str) -> None:
        if text in ("{", "}"):
            self.out.append(text)
        elif text.endswith(":"):
            self.label = text[:-1]
            self.out.append(f"{self.charge()} {ident(self.label)}:;")
        elif re.match(r"(\.\w+ )?\.(entry|func)\b", text):
            self.function(text)
        elif text.startswith("."):
            self.declaration(text.rstrip(";"))
        else:
            guard, opcode, rest = re.fullmatch(r"(?:@(\S+) )?(\S+) ?(.*?) ?;", text).groups()
            name, *modes = opcode.split(".")
            self.pending += 1
            charge = self.charge() if name in ("bra", "brx", "ret", "exit", "bar", "barrier") else ""
            code = self.instruction(name, modes, split(rest))
            if code is None:
                raise Unsupported(text)
            self.out.append(f"{charge} if ({self.read(guard, 'pred') if guard else 1}) {{ {code} }}")

    def charge(self) -> str:
        count, self.pending = self.pending, 0
        return f"me->work += {count};" if count else ""

    def function(self, text: str) -> None:
        names = [variable(part)[0] for part in re.findall(r"\.param [^,)]*", text)]
        if ".entry" in text:
            self.addresses |= {name: f"(u64)arguments[{i}]" for i, name in enumerate(names)}
            self.out.append("static void entry(void)")
            return
        name = re.search(r"\.func (?:\([^)]*\) )?([\w$]+)", text)[1]
        if name == "__assertfail":
            self.out.append(f'#define {ident(name)}(...) fail("assertion failed", 0)')
            return
        if text.startswith(".extern"):
            raise Unsupported(f"a call to {name}")
        self.addresses |= {each: f"(u64){ident(each)}" for each in names}
        parameters = ", ".join(f"void *{ident(each)}" for each in names)
        self.out.append(f"static void {ident(name)}({parameters}){';' * text.endswith(';')}")

    def declaration(self, text: str) -> None:
        if text.startswith(".loc "):
            self.line = int(text[5:])
        elif text.startswith(".branchtargets"):
            self.targets[self.label] = split(text[14:])
        elif text.startswith(".reg"):
            for each in split(re.sub(r"\.reg ?\.\w+", "", text)):
                family = re.fullmatch(r"(.*)<(\d+)>", each)
                names = [f"{family[1]}{i}" for i in range(int(family[2]))] if family else [each]
                self.out.append(f"u64 {', '.join(ident(name) for name in names)};")
        elif not text.startswith(".pragma"):
            name, bits, items, value = variable(text)
            if ".shared" in text:
                self.addresses[name] = str(self.shared_bytes) if items else "STATIC_SHARED"
                self.shared_bytes += -(-items * bits // 128) * 16
                return
            self.addresses[name] = f"(u64){ident(name)}"
            declared = f"u{bits} {ident(name)}[{items}] __attribute__((aligned(16)))"
            if text.startswith((".local", ".param")):
                self.out.append(f"{declared}; if (CHECKS) memset({ident(name)}, 0xA5, sizeof {ident(name)});")
            else:
                self.globals.append(ident(name))
                values = ", ".join(self.bits(each) for each in split((value or "0").strip("{}")))
                self.out.append(f"static {declared} = {{{values}}};")

    def bits(self, operand: str) -> str:
        if operand.startswith("generic("):
            operand = operand[8:-1]
        if known := SPECIAL.get(operand) or self.addresses.get(operand):
            return known
        if operand.startswith("!"):
            return f"!{self.bits(operand[1:])}"
        if re.fullmatch(r"0[fFdD][0-9a-fA-F]+", operand):
            return f"0x{operand[2:]}ull"
        if re.fullmatch(r"-?(\d+|0[xX]\w+)U?", operand):
            return f"{int(operand.rstrip('U'), 0) % 2**64}ull"
        return ident(operand)

    def read(self, operand: str, kind: str) -> str:
        if kind == "pred":
            return f"({self.bits(operand)} != 0)"
        return f"as_{kind}({self.bits(operand)})" if kind[0] == "f" else f"(({c_type(kind)}){self.bits(operand)})"

    def write(self, operand: str, kind: str, value: str) -> str:
        if operand == "_":
            return ""
        return f"{ident(operand)} = {'of_' + kind if kind[0] == 'f' else f'({c_type(kind)})'}({value});"

    def place(self, modes: list[str], operand: str, kind: str, access: str, value: str = "0", skip: int = 0) -> str:
        base, _, offset = operand.strip("[]").partition("+")
        space = next((SPACES[mode] for mode in modes if mode in SPACES), "GENERIC")
        address = f"{self.bits(base)} + ({offset or 0}) + {skip * width(kind) // 8}"
        return f"*({c_type(kind)} *)at({space}, {address}, {width(kind) // 8}, {access}, {value}, {self.line})"

    def instruction(self, name: str, modes: list[str], args: list[str]) -> str | None:
        kinds = [mode for mode in modes if TYPES.fullmatch(mode)]
        if "f16" in kinds or "cc" in modes:
            return None
        if modes == ["u16x2"] and name in ("add", "min", "max"):
            return self.pairwise(name, args)
        for group in (self.control, self.memory, self.arithmetic):
            if (code := group(name, modes, kinds, args)) is not None:
                return code
        return None

    def pairwise(self, name: str, args: list[str]) -> str:
        def half(shift: int) -> str:
            a, b = (f"(u16)({self.bits(arg)} >> {shift})" for arg in args[1:])
            value = f"{a} + {b}" if name == "add" else f"{a} {'<' if name == 'min' else '>'} {b} ? {a} : {b}"
            return f"(u32)(u16)({value}) << {shift}"

        return self.write(args[0], "u32", f"{half(0)} | {half(16)}")

    def control(self, name: str, modes: list[str], kinds: list[str], args: list[str]) -> str | None:
        match name:
            case "bra":
                return f"goto {ident(args[0])};"
            case "brx":
                cases = "".join(f"case {i}: goto {ident(to)};" for i, to in enumerate(self.targets[args[1]]))
                return f"switch ({self.read(args[0], 'u32')}) {{ {cases} }}"
            case "ret" | "exit":
                return "return;"
            case "trap":
                return f'fail("trap", {self.line});'
            case "membar" | "fence":
                return ""
            case "call":
                passed = [ident(each) for arg in args if arg[0] == "(" for each in split(arg[1:-1])]
                return f"{ident(next(arg for arg in args if arg[0] != '('))}({', '.join(passed)});"
            case "bar" | "barrier" if "warp" in modes:
                return f"exchange({self.bits(args[0])}, ORDER_MEMORY, {self.line});"
            case "bar" | "barrier" if "red" in modes:
                test = " == me->got[1]" if "and" in modes else " > 0" if "or" in modes else ""
                return f"u32 n = barrier({self.read(args[-1], 'pred')}); {ident(args[0])} = n{test};"
            case "bar" | "barrier" if "sync" in modes:
                return "barrier(0);"
            case "shfl":
                mode = ["idx", "up", "down", "bfly"].index(modes[1])
                value, _, inside = args[0].partition("|")
                call = f"shuffle({mode}, {', '.join(map(self.bits, args[1:]))}, {self.line})"
                return f"u64 v = {call};" + self.write(value, "u32", "v") + self.write(inside or "_", "u8", "v >> 32")
            case "vote" if modes[1] != "uni":
                vote = "!" * (modes[1] == "all") + self.read(args[1], "pred")
                test = {"all": " == 0", "any": " != 0", "ballot": ""}[modes[1]]
                return f"{ident(args[0])} = ballot({self.bits(args[2])}, {vote}, {self.line}){test};"
        return None

    def memory(self, name: str, modes: list[str], kinds: list[str], args: list[str]) -> str | None:
        kind = kinds[0] if kinds else ""
        raw = kind.replace("f", "u")
        match name:
            case "ld" | "ldu":
                targets = split(args[0].strip("{}"))
                loads = [f"u64 t{i} = {self.place(modes, args[1], raw, 'READ', skip=i)};" for i in range(len(targets))]
                return "".join(loads + [self.write(to, "u64", f"t{i}") for i, to in enumerate(targets)])
            case "st":
                values = map(self.bits, split(args[1].strip("{}")))
                return "".join(f"{self.place(modes, args[0], raw, 'WRITE', v, i)} = {v};" for i, v in enumerate(values))
            case "cvta":
                shift = (" - " if "to" in modes else " + ") + "window.start" if "shared" in modes else ""
                return self.write(args[0], "u64", self.bits(args[1]) + shift)
            case "atom" | "red":
                result, address, *rest = args if name == "atom" else ["_", *args]
                b, c = self.read(rest[0], kind), self.read(rest[-1], kind)
                updates = {op: f"old {sign} {b}" for op, sign in INFIX.items()}
                updates |= {"min": f"old < {b} ? old : {b}", "max": f"old > {b} ? old : {b}"}
                updates |= {"exch": b, "cas": f"old == {b} ? {c} : old"}
                update = next((updates[mode] for mode in modes if mode in updates), None)
                cell = f"{c_type(kind)} *p = &{self.place(modes, address, kind, 'ATOMIC')}, old = *p;"
                return update and f"{cell} *p = {update}; {self.write(result, kind, 'old')}"
            case "mov" if args[0][0] == "{":
                parts = split(args[0][1:-1])
                size = width(kind) // len(parts)
                pieces = (self.write(to, f"u{size}", f"v >> {i * size}") for i, to in enumerate(parts))
                return f"u64 v = {self.bits(args[1])};" + "".join(pieces)
            case "mov" if args[1][0] == "{":
                parts = split(args[1][1:-1])
                size = width(kind) // len(parts)
                packed = " | ".join(f"(u64){self.read(v, f'u{size}')} << {i * size}" for i, v in enumerate(parts))
                return self.write(args[0], raw, packed)
            case "mov":
                return self.write(args[0], raw, self.read(args[1], raw))
        return None

    def arithmetic(self, name: str, modes: list[str], kinds: list[str], args: list[str]) -> str | None:
        if not kinds:
            return None
        kind = result = kinds[-1]
        a, b, c = (self.read(arg, kind) for arg in (args[1:] * 3)[:3])
        bits, real, signed = width(kind), kind[0] == "f", kind[0] == "s"
        extra = [self.read(arg, "u32") for arg in args]
        match name:
            case "setp":
                test = self.comparison(modes[0], a, b, real)
                join = next((f" {INFIX[m]} {self.read(args[3], 'pred')}" for m in modes if m in INFIX), "")
                yes, _, no = args[0].partition("|")
                return f"int t = {test};" + self.write(yes, "u8", f"t{join}") + self.write(no or "_", "u8", f"!t{join}")
            case "selp":
                value = f"{self.read(args[3], 'pred')} ? {a} : {b}"
            case "cvt":
                result, value = kinds[0], self.conversion(modes, kinds[0], kind, a)
            case _ if name in INFIX:
                value = f"{a} {INFIX[name]} {b}"
            case "mul" if real:
                value = f"{a} * {b}"
            case "fma" | "mad" if real:
                value = f"fma{'f' * (bits == 32)}({a}, {b}, {c})"
            case "mul" | "mad":
                result = f"{kind[0]}{2 * bits}" if "wide" in modes else kind
                big = "__int128" if signed else "unsigned __int128"
                value = f"(({big}){a} * {b} >> {bits * ('hi' in modes)})"
                value += f" + {self.read(args[3], result)}" if name == "mad" else ""
            case "div" | "rem":
                sign = "/" if name == "div" else "%"
                value = f"{a} / {b}" if real else f'{b} ? {a} {sign} {b} : (fail("division by zero", {self.line}), 0)'
            case "min" | "max":
                value = f"f{name}({a}, {b})" if real else f"{a} {'<' if name == 'min' else '>'} {b} ? {a} : {b}"
            case "abs":
                value = f"fabs({a})" if real else f"{a} < 0 ? -{a} : {a}"
            case "neg":
                value = f"-{a}"
            case "not":
                value = f"!{a}" if kind == "pred" else f"~{a}"
            case "copysign":
                value = f"copysign({b}, {a})"
            case "shl":
                value = f"{extra[2]} >= {bits} ? 0 : (u64){a} << {extra[2]}"
            case "shr":
                value = f"{extra[2]} >= {bits} ? {f'-({a} < 0)' if signed else 0} : {a} >> {extra[2]}"
            case "shf":
                by = f"({c} & 31)" if "wrap" in modes else f"({c} > 32 ? 32 : {c})"
                value = f"((u64){b} << 32 | {a}) " + (f"<< {by} >> 32" if "l" in modes else f">> {by}")
            case "bfe":
                value = f"extract({a}, {extra[2]} & 255, {extra[3]} & 255, {bits}, {int(signed)})"
            case "bfi":
                field = f"(low_bits({extra[4]} & 255) << ({extra[3]} & 63))"
                value = f"{b} & ~{field} | (u64){a} << ({extra[3]} & 63) & {field}"
            case "popc":
                value = f"__builtin_popcountll({a})"
            case "clz":
                value = f"{a} ? __builtin_clzll({a}) - {64 - bits} : {bits}"
            case "bfind" if not signed:
                top = f"__builtin_clzll({a}) - {64 - bits}" if "shiftamt" in modes else f"63 - __builtin_clzll({a})"
                result, value = "u32", f"{a} ? {top} : -1"
            case "brev":
                value = f"reverse({a}, {bits})"
            case "prmt" if modes == ["b32"]:
                value = f"permute({a}, {b}, {c})"
            case _ if name in MATHS:
                value = MATHS[name].format(a)
            case _:
                return None
        if "sat" in modes:
            if result[0] != "f":
                return None
            value = f"fmin(fmax({value}, 0), 1)"
        if real and name == "fma" and "rm" in modes:  # libdevice's expf rounds this one down
            exact = f"(long double){a} * {b} + {c}"
            value = f"{value} > {exact} ? nextafter{'f' * (bits == 32)}({value}, -INFINITY) : {value}"
        return self.write(args[0], result, value)

    def comparison(self, mode: str, a: str, b: str, real: bool) -> str:
        nan = f"isunordered({a}, {b})"
        if mode in ("nan", "num"):
            return "!" * (mode == "num") + nan
        test = f"{a} {COMPARE[mode[:2]]} {b}"
        return test if not real else f"{nan} || {test}" if mode.endswith("u") else f"!{nan} && {test}"

    def conversion(self, modes: list[str], to: str, kind: str, a: str) -> str:
        value = next((f"{ROUND[mode]}({a})" for mode in modes if mode in ROUND), a)
        if kind[0] != "f" or to[0] == "f":
            return value
        low = -(2 ** (width(to) - 1)) if to[0] == "s" else 0
        return f"isnan({a}) ? 0 : fminl(fmaxl({value}, {low}.0L), {low + 2 ** width(to) - 1}.0L)"
