from .repairable.indices import OutageIndices as OutageIndices
from .repairable.indices import outage_indices as outage_indices
from .repairable.outages import OutageLog as OutageLog
from .repairable.trend import ProcessTest as ProcessTest
from .repairable.trend import independence_test as independence_test
from .repairable.trend import laplace_test as laplace_test
from .repairable.trend import lewis_robinson_test as lewis_robinson_test
