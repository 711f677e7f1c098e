"""The array type, apart from the compiler, so that naming it costs nothing."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

NEVER = np.zeros(1, np.uint8)  # a stop flag that stays down
