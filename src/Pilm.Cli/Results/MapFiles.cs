using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Pilm.Cli.Folders;
using Pilm.Cli.Runs;
using Pilm.Maps.Results;
using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;
using Pilm.Reports;
using Pilm.Reports.Gis;

namespace Pilm.Cli.Results;

/// <summary>The new map, and how good it is. Nothing is inlined, so that only a call loads Pilm.Maps.</summary>
[method: MethodImpl(MethodImplOptions.NoInlining)]
internal sealed class MapFiles(Adjustment adjustment, int threads)
{
    private const double Ppm = 1e6;

    private readonly NewMap _map = new(adjustment, threads);

    public List<string> Warnings
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        get => _map.Warnings;
    }

    public Action<Page> Section
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        get => new ParcelSection(_map).AddTo;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Write(Draft folder, string? shortfall)
    {
        Action[] files =
        [
            () => AtomicFile.Create(folder[RunFiles.MapQuality], path => QualityLayers.Write(path, _map, shortfall)),
            () => _map.Write(folder[RunFiles.MapStem + _map.Ending], shortfall),
            () => AtomicFile.WriteCsv(folder[RunFiles.Areas], csv => csv.Table(new AreaTable(_map, shortfall))),
        ];
        Threads.For(files.Length, threads, file => files[file]());
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void AddTo(Summary summary)
    {
        ShownUnit unit = adjustment.Network.ResultUnit;
        var (vertices, parcels, ties) = (
            _map.Vertices.Length,
            _map.Drawing.Parcels.Length,
            _map.Network.Map!.Ties.Length
        );
        var (shift, error) = (_map.UsualShift, _map.UsualError);
        DistortionPart[] parts = _map.Figures.Distortion;
        summary.Details["map"] = new JsonObject
        {
            ["vertices"] = vertices,
            ["parcels"] = parcels,
            ["ties"] = ties,
            ["rms_shift"] = Summary.Number(shift / unit.Size),
            ["rms_error"] = Summary.Number(error / unit.Size),
            ["distortion"] = new JsonArray([.. parts.Select(ToJson)]),
        };

        string left = double.IsNaN(error) ? "" : $", and are off by about {unit.Show(error, "0.000")}";
        summary.FurtherFigures.Add(["map", $"{vertices} vertices moved by {unit.Show(shift, "0.000")}{left} (RMS)"]);
        summary.FurtherFigures.Add([
            "distortion",
            string.Join(", ", parts.GroupBy(part => part.Name).Select(Describe)),
        ]);

        JsonNode ToJson(DistortionPart part) =>
            new JsonObject
            {
                ["part"] = part.Name,
                ["length"] = part.Length > 0 ? part.Length / unit.Size : null,
                ["sigma"] = Summary.Number(IsStrain(part) ? part.Sigma : part.Sigma / unit.Size),
            };

        // A field's scales would fill the screen, so they are added up.
        string Describe(IGrouping<string, DistortionPart> alike)
        {
            double sigma = Math.Sqrt(alike.Sum(part => part.Sigma * part.Sigma));
            return $"{alike.Key} {(IsStrain(alike.First()) ? $"{Ppm * sigma:0} ppm" : unit.Show(sigma, "0.000"))}";
        }
    }

    private static bool IsStrain(DistortionPart part) => part.Name.EndsWith("strain", StringComparison.Ordinal);
}
