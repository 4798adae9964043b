"""The plugin behind `transpile(..., optimization_method="tcountdb")`."""

from typing import Final

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.passmanager_config import PassManagerCliffordTConfig
from qiskit.transpiler.preset_passmanagers.builtin_plugins import (
    OptimizationPassManager,
    OptimizeCliffordTPassManager,
)
from qiskit.transpiler.preset_passmanagers.common import is_clifford_t_basis
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

from tcountdb.qiskit.passes import LowerTCount
from tcountdb.qiskit.settings import DEFAULT_SECONDS, Settings

_SECONDS_BY_LEVEL: Final = (0.0, 0.0, 1.0, DEFAULT_SECONDS)


class OptimizationStage(PassManagerStagePlugin):
    """Qiskit's own stage and then `LowerTCount`, so the T-count is never above Qiskit's."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        config = pass_manager_config
        level = 2 if optimization_level is None else optimization_level
        stage = PassManager()
        if (own := _qiskits_stage(config, level)) is not None:
            stage += own
        defaults = Settings(_SECONDS_BY_LEVEL[level], int(config.seed_transpiler or 0))
        settings = defaults.updated(config.unitary_synthesis_plugin_config)
        stage.append(
            LowerTCount(
                config.target,
                basis_gates=config.basis_gates,
                coupling_map=config.coupling_map,
                **vars(settings),
            )
        )
        return stage


def _qiskits_stage(config: PassManagerConfig, level: int) -> PassManager | None:
    """Its plugin "default" is not what it runs for a Clifford+T basis."""
    if is_clifford_t_basis(config.basis_gates, config.target):
        converted = PassManagerCliffordTConfig._from_legacy_config(config)
        return OptimizeCliffordTPassManager().pass_manager(converted, level)
    return OptimizationPassManager().pass_manager(config, level)
