from .strength.capacity import Adequacy as Adequacy
from .strength.capacity import CapacityTable as CapacityTable
from .strength.capacity import capacity_table as capacity_table
from .strength.interference import Interference as Interference
from .strength.interference import interference as interference
from .strength.simulation import SimulatedInterference as SimulatedInterference
from .strength.sizing import size_strength as size_strength
