"""Every function that multiplies matrices is decorated with `quiet_products`.

Apple's Accelerate leaves floating-point flags set after products of ordinary numbers, and NumPy
reports them as warnings (NumPy issue 28687).
"""

import numpy as np

quiet_products = np.errstate(divide="ignore", over="ignore", invalid="ignore")
