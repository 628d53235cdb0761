from .systems.fault_trees import Event as Event
from .systems.fault_trees import FaultTree as FaultTree
from .systems.gates import all_of as all_of
from .systems.gates import any_of as any_of
from .systems.gates import at_least as at_least
from .systems.gates import exclusive_events as exclusive_events
from .systems.open_psa import read_open_psa as read_open_psa
