from .life.renewal import renewal_function as renewal_function
from .maintenance.age import age_replacement_for_uptime as age_replacement_for_uptime
from .maintenance.faults import search_order as search_order
from .maintenance.inspection import inspection_for_cost as inspection_for_cost
from .maintenance.inspection import inspection_for_uptime as inspection_for_uptime
from .maintenance.periodic import block_replacement as block_replacement
from .maintenance.periodic import periodic_replacement as periodic_replacement
