// Package timeouts holds the tests that wait out real time-outs. `make test-slow` runs them.
package timeouts
