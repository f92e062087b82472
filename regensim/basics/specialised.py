"""One source for many loops: what a loop's state does not use is cut out before it is compiled.

The state is a NamedTuple of arrays, and the first argument of every step. Its field `uses` is an empty
array whose dtype names the switches that are on, so numba sees them in the state's type. In a step,
`if USES.patience:` is then a constant, and the branch not taken is never even typed.
"""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils, codegen, compiler, ir, ir_utils, untyped_passes
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray


def switch_field(on: Iterable[str]) -> NDArray[Any]:
    """The value for a state's `uses`."""
    return np.empty(0, [(name, "?") for name in ("_", *sorted(on))])


class _Reference(types.Type):
    """A pointer to a state. Passed by value, a state is hundreds of arguments, which are slow to compile."""

    def __init__(self, state: Any) -> None:
        self.state = state
        super().__init__(f"Reference_{hashlib.sha256(state.name.encode()).hexdigest()[:16]}")


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.state).get_value_type().as_pointer())


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.state[kind.state.fields.index(name)] if name in kind.state.fields else None


def _load_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.state.fields.index(name)))


def _refer(typing_context: Any, state: Any) -> Any:
    """The state, for handing to steps. Once they are inlined, the pointer is optimised away."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(state)(state), lower


lower_getattr_generic(_Reference)(_load_field)
by_reference = intrinsic(_refer)


@register_pass(mutates_CFG=False, analysis_only=False)
class _SetSwitches(FunctionPass):
    """Replaces each `USES.name` by True or False, for numba's own pruning of dead branches to act on."""

    _name = "regensim_set_switches"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, compilation: Any) -> bool:
        code = compilation.func_ir
        assignments = [each for block in code.blocks.values() for each in block.find_insts(ir.Assign)]
        holders = {
            each.target.name: each.value.value
            for each in assignments
            if isinstance(each.value, ir.Global) and each.value.name == "USES"
        }
        for each in assignments:
            read = each.value
            if isinstance(read, ir.Global) and each.target.name in holders:
                each.value = ir.Const(None, each.loc)
            elif isinstance(read, ir.Expr) and read.op == "getattr" and read.value.name in holders:
                getattr(holders[read.value.name], read.attr)  # A misspelt switch must not pass for off.
                each.value = ir.Const(read.attr in _switches(compilation.args[0]), each.loc)
        code._definitions = ir_utils.build_definitions(code.blocks)
        return bool(holders)


def _switches(kind: Any) -> Any:
    state = kind.state if isinstance(kind, _Reference) else kind
    return state[state.fields.index("uses")].dtype.fields


class SpecialisingCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_SetSwitches, untyped_passes.IRProcessing)
        pipeline.finalize()
        return [pipeline]


class _InlinedOnly(codegen.JITCodeLibrary):
    """A step's code, which is optimised and made into machine code only as part of a loop.

    numba would do both for each step as well, which adds half to the time of compiling.
    """

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and b"alwaysinline" in b" ".join(function.attributes):
                function.linkage = "available_externally"


class StepCompiler(SpecialisingCompiler):
    def define_pipelines(self) -> list[Any]:
        self.state.library = _InlinedOnly(self.state.targetctx.codegen(), "step")
        return super().define_pipelines()
