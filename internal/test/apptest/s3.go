package apptest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/test/testdb"
)

// FreeAddress returns a loopback address that nothing listens on just now.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	return listener.Addr().String()
}

// StartS3 runs versitygw, a real S3 server that checks signatures, with one
// bucket. It returns the settings that lead to it, and the folder that holds the
// bucket's objects. It sets the AWS variables, so the test cannot be parallel.
func StartS3(t testing.TB) (settings Settings, bucketDir string) {
	t.Helper()
	program, err := exec.LookPath("versitygw")
	if err != nil {
		testdb.Missing(t, "versitygw", "make test installs it")
	}
	root, address := t.TempDir(), FreeAddress(t)
	bucketDir = filepath.Join(root, "sample")
	if err := os.Mkdir(bucketDir, 0o750); err != nil {
		t.Fatal(err)
	}
	const access, secret = "sample-access", "sample-secret"
	server := exec.Command(program, "--port", address, "--access", access, "--secret", secret, "--quiet", "posix",
		"--sidecar", t.TempDir(), root)
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})
	for deadline := time.Now().Add(waitLimit); ; time.Sleep(20 * time.Millisecond) {
		if conn, err := net.Dial("tcp", address); err == nil {
			_ = conn.Close()
			break
		} else if time.Now().After(deadline) {
			t.Fatalf("versitygw did not start: %v", err)
		}
	}
	for name, value := range map[string]string{
		"AWS_ACCESS_KEY_ID": access, "AWS_SECRET_ACCESS_KEY": secret, "AWS_SESSION_TOKEN": "", "AWS_REGION": "us-east-1", "AWS_PROFILE": "",
		"AWS_EC2_METADATA_DISABLED": "true", "AWS_CONFIG_FILE": os.DevNull, "AWS_SHARED_CREDENTIALS_FILE": os.DevNull,
	} {
		t.Setenv(name, value)
	}
	return Settings{"GRANTLINE_S3_BUCKET": "sample", "GRANTLINE_S3_ENDPOINT": fmt.Sprint("http://", address)}, bucketDir
}
