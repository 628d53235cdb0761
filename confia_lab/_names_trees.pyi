from .systems.fault_trees import Event as Event
from .systems.fault_trees import FaultTree as FaultTree
from .systems.fault_trees import at_least as at_least
