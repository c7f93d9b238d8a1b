import numpy as np
import pytest

from locant.instances.errors import InputError
from locant.instances.model import Data


def test_data_is_a_read_only_copy():
    points = np.zeros((2, 2))
    data = Data(points=points)
    points[0, 0] = 1
    assert not data.points.any()
    with pytest.raises(ValueError, match="read-only"):
        data.points[0, 0] = 1


def test_the_digest_tells_a_matrix_from_its_transpose_and_weights_from_demands():
    matrix = np.array([[0, 1], [2, 0]])
    assert Data(costs=matrix).digest != Data(costs=matrix.T).digest
    assert Data(points=[0, 1], weights=[1, 2]).digest != Data(points=[0, 1], demands=[1, 2]).digest


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"points": [[0, 1], [np.nan, 2]]}, "points[1, 0] is NaN"),
        ({"points": [0, 1], "weights": [1, -1]}, "weights[1] is -1"),
        ({"points": [0, 1], "weights": [1]}, "1 weights for 2 points"),
        ({"points": [0, 1], "weights": [0, 0]}, "all weights are zero"),
        ({"points": []}, "no points"),
        ({"points": [["a"]]}, "must be an array of numbers"),
        ({"costs": [[0, -1]]}, "costs[0, 1] is -1"),
        ({"points": [0, 1], "fixed": [2]}, "fixed site 2"),
    ],
)
def test_bad_data_is_named(fields, message):
    with pytest.raises(InputError) as error:
        Data(**fields)
    assert message in str(error.value)
