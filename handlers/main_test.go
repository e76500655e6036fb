package handlers_test

import (
	"testing"

	"github.com/grantline/grantline/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }
