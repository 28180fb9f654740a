import pytest
from pydantic import ValidationError

from hydrosnow.config.nodes import NodeConfig


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kind": "transfer", "flow": 1}, "has no to"),
        ({"kind": "withdrawal", "flow": 1, "capacity": 3}, "takes no capacity"),
        ({"kind": "withdrawal", "flow": [1, 2, 3]}, "flow has 3 values"),
        ({"kind": "withdrawal", "flow": -1}, "greater than or equal to 0"),
        ({"kind": "return", "flow": 1, "share": 0.5}, "either flow, or both source and share"),
        ({"kind": "reservoir", "capacity": 5, "release": 1, "initial_storage": 6}, "above the capacity"),
        ({"kind": "reservoir", "capacity": 5, "release": 1, "dead_storage": 2, "hedging_storage": 1}, "not above dead"),
    ],
)
def test_keys_that_do_not_fit_the_kind_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        NodeConfig(name="node", **keys)
