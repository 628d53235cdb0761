from .data.life_reader import read_life_data as read_life_data
from .data.questions import AmbiguityError as AmbiguityError
from .repairable.outage_reader import read_outage_log as read_outage_log
