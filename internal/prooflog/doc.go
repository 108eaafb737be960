// Package prooflog writes the certificates of docs/reference/certificate-format.md. It checks nothing, and
// shares nothing with package certificate, which does.
//
// A [Proof] has a [Part] for each component of the problem. Any number of methods may work on a part, each
// writing a [Log] of its own, and only the log with the best bound goes into the certificate.
//
// A split proof is an [Opening] and a [Sequel] for each share of its open nodes, which [Opening.Join] puts together.
package prooflog
