"""Systems of components: block diagrams, networks, fault trees and event trees."""
