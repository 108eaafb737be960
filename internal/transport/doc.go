// Package transport solves transportation problems in integers, by successive shortest paths.
package transport
