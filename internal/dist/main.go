// Command dist builds the release archives: one for each platform, named as in linux/amd64, and a file
// of their checksums. Run it from the root of the repository, through "make dist".
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	version := flag.String("version", "devel", "the version in the names and in the command")
	out := flag.String("out", "dist", "the folder for the archives")
	flag.Parse()
	log.SetFlags(0)
	if err := os.MkdirAll(*out, 0o777); err != nil {
		log.Fatal(err)
	}
	var sums bytes.Buffer
	for _, platform := range flag.Args() {
		name, archive, err := release(*version, platform)
		if err == nil {
			err = os.WriteFile(filepath.Join(*out, name), archive, 0o666)
		}
		if err != nil {
			log.Fatalf("%s: %v", platform, err)
		}
		fmt.Println(filepath.Join(*out, name))
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	if err := os.WriteFile(filepath.Join(*out, "SHA256SUMS"), sums.Bytes(), 0o666); err != nil {
		log.Fatal(err)
	}
}

// release returns the name and content of one platform's archive.
func release(version, platform string) (string, []byte, error) {
	system, arch, found := strings.Cut(platform, "/")
	if !found {
		return "", nil, errors.New("a platform is written as system/architecture")
	}
	stage, err := os.MkdirTemp("", "freqcut-dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	name := fmt.Sprintf("freqcut-%s-%s-%s", version, system, arch)
	folder := filepath.Join(stage, name)
	if err := copyManual(folder); err != nil {
		return "", nil, err
	}
	build := exec.Command("go", "build", "-ldflags", "-s -w -X main.release="+version, "-trimpath", "-o", folder, "./cmd/freqcut")
	build.Env, build.Stderr = append(os.Environ(), "GOOS="+system, "GOARCH="+arch, "CGO_ENABLED=0"), os.Stderr
	if err := build.Run(); err != nil {
		return "", nil, err
	}
	var archive bytes.Buffer
	if system == "windows" {
		w := zip.NewWriter(&archive)
		err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close())
		return name + ".zip", archive.Bytes(), err
	}
	packed := gzip.NewWriter(&archive)
	w := tar.NewWriter(packed)
	err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close(), packed.Close())
	return name + ".tar.gz", archive.Bytes(), err
}

// copyManual fills a new folder with what ships beside the command.
func copyManual(folder string) error {
	for _, name := range []string{"docs", "examples"} {
		if err := os.CopyFS(filepath.Join(folder, name), os.DirFS(name)); err != nil {
			return err
		}
	}
	for _, name := range []string{"README.md", "LICENSE"} {
		text, err := os.ReadFile(name)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), text, 0o666)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
