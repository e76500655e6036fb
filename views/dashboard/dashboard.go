// Package dashboard is the merchant's pages.
package dashboard
