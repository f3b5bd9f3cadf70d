"""A lifecycle node whose transitions do not block other callbacks."""

import traceback
from typing import Any

import rclpy
from lifecycle_msgs.srv import ChangeState
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from colregs_predictor.core.errors import InputError

_REQUESTS = ("configure", "activate", "deactivate", "cleanup", "shutdown")


class ManagedNode(LifecycleNode):  # type: ignore[misc]
    """Serves `~/change_state` itself.

    rclpy's own callback cannot await, hides exceptions, and ends the process when it is asked for
    a transition that the present state does not have.
    """

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        service = next(one for one in self.services if one.srv_type is ChangeState)
        service.callback, service.callback_group = self._on_request, ReentrantCallbackGroup()
        service.callback_group.add_entity(service)

    def is_unconfigured(self) -> bool:
        """Return whether the node rests in its first state."""
        return bool(self._state_machine.current_state[1] == "unconfigured")

    async def perform(self, transition: str) -> None:
        """Do the work of a transition, or raise."""
        raise NotImplementedError

    def release(self) -> None:
        """Free all resources after a failed transition, which leaves the node unconfigured."""
        raise NotImplementedError

    async def change(self, transition: str) -> None:
        """Make a transition that is valid in the present state. If it fails, release and raise."""
        machine, returns = self._state_machine, TransitionCallbackReturn
        machine.trigger_transition_by_label(transition, True)
        try:
            await self.perform(transition)
        except Exception:
            machine.trigger_transition_by_label(returns.ERROR.to_label(), True)
            self.release()
            machine.trigger_transition_by_label(returns.SUCCESS.to_label(), True)
            raise
        machine.trigger_transition_by_label(returns.SUCCESS.to_label(), True)

    async def _on_request(self, request: Any, response: Any) -> Any:
        asked, log, machine = request.transition, self.get_logger(), self._state_machine
        labels = {number: label for number, label, *_ in machine.available_transitions}
        transition = asked.label or labels.get(asked.id, f"number {asked.id}")
        if transition not in _REQUESTS or transition not in labels.values():
            log.warning(f"There is no transition {transition} while {machine.current_state[1]}.")
            return response
        try:
            await self.change(transition)
            response.success = True
        except Exception as error:
            if not rclpy.ok():
                raise
            cause = error if isinstance(error, InputError) else traceback.format_exc()
            log.error(f"Could not {transition}: {cause}")
        return response
