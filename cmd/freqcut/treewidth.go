package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// widthTime limits each of info's two searches for the treewidth. Only very large graphs reach it.
const widthTime = 5 * time.Second

// widthInfo brackets the treewidth of a graph.
type widthInfo struct {
	Width      int `json:"width"`
	WidthBound int `json:"width_bound"`
}

func describeWidth(ctx context.Context, g *decomposition.Graph) widthInfo {
	upper, cancel := context.WithTimeout(ctx, widthTime)
	defer cancel()
	tree, _ := decomposition.Decompose(upper, g, decomposition.TreeSettings{}) // It fails only for an unknown heuristic.
	lower, cancel := context.WithTimeout(ctx, widthTime)
	defer cancel()
	return widthInfo{max(tree.Width(), 0), max(decomposition.TreewidthBound(lower, g), 0)}
}

func (info widthInfo) print(w io.Writer) {
	field(w, "treewidth", fmt.Sprintf("at most %d, at least %d", info.Width, info.WidthBound))
}

// extensionOf returns a path's extension in lower case, looking past that of a packed file.
func extensionOf(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".xz"))
}

func isGraphFile(path string) bool { return extensionOf(path) == ".gr" }

// readWith opens a user's file for a reader.
func readWith[T any](path string, read func(r io.Reader, name string) (T, error)) (value T, err error) {
	file, err := os.Open(path)
	if err != nil {
		return value, &input.Error{Err: err}
	}
	defer file.Close()
	return read(file, path)
}

// readGraph returns a PACE graph, or the graph of an instance's PCSP.
func readGraph(cmd *cobra.Command, f *instanceFlags, path string) (*decomposition.Graph, error) {
	if isGraphFile(path) {
		return readWith(path, decomposition.ReadGraph)
	}
	in, err := f.read(cmd, path)
	if err != nil {
		return nil, err
	}
	return graphOf(in)
}

func graphOf(in *model.Instance) (*decomposition.Graph, error) {
	encoding, err := in.PCSP()
	if err != nil {
		return nil, &input.Error{File: in.Name, Err: err}
	}
	return decomposition.GraphOf(encoding.Problem), nil
}

func readTreeFor(in *model.Instance, path string) (*decomposition.Tree, error) {
	g, err := graphOf(in)
	if err != nil {
		return nil, err
	}
	return readTree(g, path)
}

func readTree(g *decomposition.Graph, path string) (*decomposition.Tree, error) {
	return readWith(path, func(r io.Reader, name string) (*decomposition.Tree, error) { return decomposition.ReadTree(r, name, g) })
}

func printGraphInfo(cmd *cobra.Command, path string) error {
	g, err := readWith(path, decomposition.ReadGraph)
	if err != nil {
		return err
	}
	ends := 0
	for v := range g.Len() {
		ends += len(g.Neighbours(v))
	}
	info := struct {
		Vertices int `json:"vertices"`
		Edges    int `json:"edges"`
		widthInfo
	}{g.Len(), ends / 2, describeWidth(cmd.Context(), g)}
	return emit(cmd, info, func(w io.Writer) {
		field(w, "graph", fmt.Sprintf("%d vertices, %d edges", info.Vertices, info.Edges))
		info.print(w)
	})
}

func checkTree(cmd *cobra.Command, f *instanceFlags, graphPath, treePath string) error {
	g, err := readGraph(cmd, f, graphPath)
	if err != nil {
		return err
	}
	tree, err := readTree(g, treePath)
	if err != nil {
		return err
	}
	return emit(cmd, map[string]int{"width": tree.Width()}, func(w io.Writer) { field(w, "width", tree.Width()) })
}

// exportGraph writes a graph, or a tree decomposition of it.
func (f *exportFlags) exportGraph(ctx context.Context, cmd *cobra.Command, path string, decompose bool) error {
	g, err := readGraph(cmd, &f.instanceFlags, path)
	if err != nil {
		return err
	}
	if !decompose {
		return atomicfile.Write(f.output, func(w io.Writer) error { return decomposition.WriteGraph(w, g) })
	}
	tree, err := decomposition.Decompose(ctx, g, decomposition.TreeSettings{Heuristic: decomposition.TreeHeuristic(f.tree), Seed: f.settings.Seed})
	if err != nil {
		return &input.Error{Err: err}
	}
	return atomicfile.Write(f.output, func(w io.Writer) error { return decomposition.WriteTree(w, tree, g) })
}
