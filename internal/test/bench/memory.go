package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/grantline/grantline/internal/domain"
)

// resident reads a size in MB from the process's status, so it needs Linux.
// VmRSS is its memory now, the program's own pages included, and VmHWM the most it has had.
func (in *installation) resident(field string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", in.process.Process.Pid))
	if err != nil {
		return 0, err
	}
	kB, err := strconv.ParseFloat(string(regexp.MustCompile(field + `:\s+(\d+)`).FindSubmatch(status)[1]), 64)
	return kB * 1024 / 1e6, err
}

func measureMemory(ctx context.Context, in *installation) error {
	var idle float64
	sizes, err := medians(
		func() (float64, error) {
			in.stop()
			err := in.start(ctx)
			if err == nil {
				time.Sleep(*duration)
				idle, err = in.resident("VmRSS")
			}
			return idle, err
		},
		func() (float64, error) {
			if err := in.transfer(ctx); err != nil {
				return 0, err
			}
			peak, err := in.resident("VmHWM")
			return peak - idle, err
		},
	)
	if err == nil {
		report("Memory at rest, without PostgreSQL", fmt.Sprintf("%.0f MB", sizes[0]), "", "")
		report("A 500 MiB upload and download", fmt.Sprintf("%.0f MB at its peak", sizes[0]+sizes[1]), "at rest",
			fmt.Sprintf("%.0f MB more", sizes[1]))
	}
	return err
}

// transfer uploads the largest file allowed, downloads it and removes it.
func (in *installation) transfer(ctx context.Context) error {
	entitlement := "/entitlements/" + in.filesID
	form := io.MultiReader(
		strings.NewReader("--sample-boundary\r\nContent-Disposition: form-data; name=\"file\"; filename=\"sample.bin\"\r\n\r\n"),
		io.LimitReader(rand.NewChaCha8([32]byte{}), domain.MaxFileSize),
		strings.NewReader("\r\n--sample-boundary--\r\n"))
	if err := in.send(ctx, http.MethodPost, entitlement+"/files", "multipart/form-data; boundary=sample-boundary", form,
		io.Discard); err != nil {
		return err
	}
	answer, err := in.call(ctx, http.MethodGet, entitlement, "")
	if err != nil {
		return err
	}
	file := gjson.Get(answer, "integration_config.digital_files.files.0")
	downloadErr := in.send(ctx, http.MethodGet, file.Get("download_url").String(), "", nil, io.Discard)
	_, err = in.call(ctx, http.MethodDelete, entitlement+"/files/"+file.Get("file_id").String(), "")
	return errors.Join(downloadErr, err)
}
