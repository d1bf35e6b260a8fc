using Pilm.Cli.Folders;
using Pilm.Cli.Runs;
using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;
using Pilm.Reports.Cad;

namespace Pilm.Cli.Results;

/// <summary>The drawing and the point file for CAD.</summary>
internal sealed class CadFiles
{
    private static readonly OutputFile[] All = [OutputFile.Dxf, OutputFile.Pnezd];

    private readonly OutputChoice _outputs;

    // Null without plane coordinates.
    private readonly CadGrid? _grid;

    /// <exception cref="InputException">The network cannot be put into a grid.</exception>
    public CadFiles(Network network, OutputChoice outputs)
    {
        _outputs = outputs;
        try
        {
            _grid = network.HasPlane ? new CadGrid(network, GisFiles.SystemOf(outputs.Crs), outputs.Units) : null;
        }
        catch (InputException cause)
        {
            string advice = "Name a grid of the network's area with --crs.";
            throw new InputException($"{Wanted.First()} cannot be written. {cause.Message} {advice}");
        }
    }

    private IEnumerable<string> Wanted => All.Intersect(_outputs.Files).Select(RunFiles.Of);

    public static bool AreAmong(OutputChoice outputs) => outputs.Has(All);

    /// <summary>Returns the warnings.</summary>
    public IEnumerable<string> Write(Draft folder, Adjustment adjustment, string title, string? shortfall)
    {
        if (_grid is null)
            return Wanted.Select(file => $"The network has no plane coordinates, so {file} was not written.");
        var points = new CadPoints(adjustment, _grid);
        if (_outputs.Has(OutputFile.Dxf))
            AtomicFile.Write(folder[RunFiles.Dxf], stream => new CadDrawing(points, title, shortfall).Write(stream));
        if (_outputs.Has(OutputFile.Pnezd))
            AtomicFile.WriteCsv(folder[RunFiles.Pnezd], csv => PnezdFile.Write(csv, points, shortfall));

        List<string> warnings = [];
        if (_grid.DatumChange is { } change)
            warnings.Add($"The CAD output was moved to the datum of {_outputs.Crs} {change.Description}.");
        if (points.Unplaced is [_, ..] unplaced)
            warnings.Add(
                $"The CAD output lacks the points without a position: {adjustment.Network.QuotedIds(unplaced)}."
            );
        return warnings;
    }
}
