package testdb

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// nobody is the user that runs PgBouncer when the tests are root, which it refuses to be.
const nobody = 65534

// BehindPgBouncer starts a real PgBouncer before a test's database, and returns the URL that leads
// through it. settings are lines of its configuration, such as "pool_mode = session".
func BehindPgBouncer(t testing.TB, databaseURL string, settings ...string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/pgbouncer")
	}
	if err != nil {
		Missing(t, "PgBouncer", "install the package pgbouncer")
	}
	target, err := pgx.ParseConfig(databaseURL)
	check(t, err)
	dir, err := os.MkdirTemp("/tmp", "grantline-pgbouncer-")
	check(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })

	database := fmt.Sprintf("host=127.0.0.1 port=%d dbname=%s user=%s", relay(t, target), target.Database, target.User)
	if target.Password != "" {
		database += " password=" + target.Password
	}
	lines := []string{
		"[databases]", "shop = " + database,
		"[pgbouncer]", "auth_type = any", "listen_port = 6432", "unix_socket_dir = " + dir,
	}
	path := filepath.Join(dir, "pgbouncer.ini")
	check(t, os.WriteFile(path, []byte(strings.Join(append(lines, settings...), "\n")+"\n"), 0o600))
	server := exec.Command(program, path)
	if os.Geteuid() == 0 {
		server.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		check(t, os.Chown(dir, nobody, nobody))
		check(t, os.Chown(path, nobody, nobody))
	}
	check(t, server.Start())
	t.Cleanup(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})

	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if conn, err := new(net.Dialer).DialContext(t.Context(), "unix", dir+"/.s.PGSQL.6432"); err == nil {
			_ = conn.Close()
			return "postgres://shop@/shop?port=6432&host=" + dir
		}
	}
	t.Fatal("PgBouncer did not start")
	return ""
}

// relay returns a loopback port that leads to the server, whose own socket PgBouncer's user may not open.
func relay(t testing.TB, target *pgx.ConnConfig) (port int) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	network, address := pgconn.NetworkAddress(target.Host, target.Port)
	forward := func(to, from net.Conn) {
		_, _ = io.Copy(to, from)
		_ = to.Close()
	}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := new(net.Dialer).DialContext(context.Background(), network, address)
			if err != nil {
				_ = client.Close()
				continue
			}
			go forward(client, server)
			go forward(server, client)
		}
	}()
	return int(netip.MustParseAddrPort(listener.Addr().String()).Port())
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
