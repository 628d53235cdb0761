from .systems.blocks import Component as Component
from .systems.blocks import System as System
from .systems.layouts import from_cut_sets as from_cut_sets
from .systems.layouts import from_path_sets as from_path_sets
from .systems.layouts import k_of_n as k_of_n
from .systems.layouts import parallel as parallel
from .systems.layouts import series as series
from .systems.networks import network as network
