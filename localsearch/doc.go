// Package localsearch finds good assignments of a PCSP quickly, and proves nothing about them.
package localsearch
