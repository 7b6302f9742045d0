"""Algorithms for fault trees, event trees and failure modes."""
