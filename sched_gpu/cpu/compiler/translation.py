"""Uses numba as a front end. It translates a step to LLVM's IR, and neither optimises it nor makes machine code."""

from types import FunctionType
from typing import Any

from llvmlite import binding
from numba.core import cgutils, codegen, compiler, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager

from sched_gpu.cpu.compiler.context import context

# Those of numba's passes that the kernel language needs.
PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.DeadBranchPrune,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[PassManager]:
        manager = PassManager("kernel")
        for each in PASSES:
            manager.add_pass(each)
        manager.finalize()
        return [manager]


class _Unoptimised(codegen.JITCodeLibrary):
    """Keeps a step's IR as it is given, and the steps that it calls."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._texts: list[str] = []

    def add_ir_module(self, module: Any) -> None:
        self._texts.append(cgutils.normalize_ir_text(str(module)))

    def finalize(self) -> None:
        self._finalized = True

    def link_into(self, module: Any, linked: set[Any] | None = None) -> None:
        """Link this step and all that it calls into the module, each of them once."""
        linked = set() if linked is None else linked
        for text in self._texts:
            module.link_in(binding.parse_assembly(text))
        for library in self._linking_libraries:
            if library not in linked:
                linked.add(library)
                if isinstance(library, _Unoptimised):
                    library.link_into(module, linked)
                else:  # a function of numba's own
                    module.link_in(library._get_module_for_linking(), preserve=True)


def translate(step: FunctionType, kinds: tuple[Any, ...]) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model = False, "numpy"  # steps allocate nothing and raise nothing
    flags.forceinline = hasattr(step, "inline")
    target = context()
    library = _Unoptimised(target.codegen(), step.__qualname__)
    return compiler.compile_extra(target.typing_context, target, step, kinds, None, flags, {}, library, _Compiler)
