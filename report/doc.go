// Package report shows the result of a solve, a bound or a comparison as pictures: in one HTML page that needs no
// other file and no script, or as SVG files.
package report
