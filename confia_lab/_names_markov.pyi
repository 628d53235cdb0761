from .repairable.chain_fits import MarkovFit as MarkovFit
from .repairable.chain_fits import fit_markov as fit_markov
from .repairable.chains import MarkovChain as MarkovChain
from .repairable.paths import StatePath as StatePath
from .repairable.semi_markov import SemiMarkov as SemiMarkov
