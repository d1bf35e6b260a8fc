using System.Text.Json.Nodes;
using Pilm.Cli.Folders;
using Pilm.Cli.Runs;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Jobs;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;
using Pilm.Reports.Gis;

namespace Pilm.Cli.Results;

/// <summary>Where a network lies on the earth, and the files that put it there in a GIS.</summary>
internal sealed class GisFiles
{
    // About ten metres.
    private const int LocationDecimals = 4;

    private readonly Network _network;
    private readonly LayerSystem? _ofGeoJson;
    private readonly LayerSystem? _ofPackage;

    /// <exception cref="InputException">A file would not be in the system that it names.</exception>
    public GisFiles(Network network, OutputChoice outputs)
    {
        _network = network;
        _ofPackage = Choose(OutputFile.Geopackage, LayerSystem.Named);
        _ofGeoJson = Choose(OutputFile.Geojson, LayerSystem.NamedOrWgs84);
        if (outputs.Crs is not null && (_ofPackage ?? _ofGeoJson)?.DatumChange is { } change)
            Warnings.Add($"The GIS output was moved to the datum of {outputs.Crs} {change.Description}.");

        LayerSystem? Choose(OutputFile output, Func<Network, CoordinateSystem?, LayerSystem> choose)
        {
            if (!outputs.Has(output))
                return null;
            if (!network.HasPlane)
            {
                Warnings.Add($"The network has no plane coordinates, so {RunFiles.Of(output)} was not written.");
                return null;
            }
            CoordinateSystem? named = SystemOf(outputs.Crs);
            try
            {
                return choose(network, named);
            }
            catch (InputException cause)
            {
                throw Refusal(output, cause.Message, outputs.Crs);
            }
        }
    }

    public List<string> Warnings { get; } = [];

    public static bool AreAmong(OutputChoice outputs) => outputs.Has(OutputFile.Geojson, OutputFile.Geopackage);

    /// <summary>Refuses now what would be refused once the job is solved.</summary>
    public static Job Check(Job job, OutputChoice outputs)
    {
        if (job is NetworkJob { Network: var network } && AreAmong(outputs))
            _ = new GisFiles(network, outputs);
        if (outputs.Has(OutputFile.Map) && job is not NetworkJob { Network.MapCopy: not null })
            throw new InputException("The output map needs a survey that is solved with --map.");
        return job;
    }

    public void Write(Draft folder, Adjustment adjustment, RelativePrecision? pairs, string? shortfall)
    {
        if (_ofGeoJson is not null)
            AtomicFile.Write(folder[RunFiles.GeoJson], stream =>
                GeoJson.Write(stream, adjustment, _ofGeoJson, shortfall)
            );
        if (_ofPackage is null)
            return;
        IEnumerable<Layer> layers = new NetworkLayers(adjustment, _ofPackage).All(pairs);
        var system = ListedSystem.Of(_ofPackage.System);
        AtomicFile.Create(folder[RunFiles.GeoPackage], path => GeoPackage.Write(path, layers, system, shortfall));
    }

    public void AddTo(Summary summary)
    {
        if (_network.Reference is { Chart.Centre: var centre, System: var system })
        {
            summary.FurtherFigures.Add([
                "location",
                centre.Describe() + (system.Code is null ? "" : $", in {system.Title}"),
            ]);
            summary.Details["location"] = new JsonObject
            {
                ["latitude"] = Math.Round(centre.Latitude / Angles.Degree, LocationDecimals),
                ["longitude"] = Math.Round(centre.Longitude / Angles.Degree, LocationDecimals),
                ["epsg"] = system.Code,
            };
        }
        if (_ofGeoJson is { System.Code: EpsgDatum.Wgs84, DatumChange: { } change })
        {
            summary.FurtherFigures.Add([RunFiles.GeoJson, $"in WGS 84 {change.Description}"]);
            summary.Details["geojson_shift"] = change.Description;
        }
    }

    public static CoordinateSystem? SystemOf(string? crs)
    {
        if (crs is null)
            return null;
        int? code = crs.EndsWith(":CRS84", StringComparison.OrdinalIgnoreCase)
            ? EpsgDatum.Wgs84
            : EpsgCodes.NumberOf(crs);
        return EpsgCodes.Get(code ?? throw new InputException($"--crs is {crs}, and only EPSG's systems are known."));
    }

    private InputException Refusal(OutputFile output, string cause, string? crs)
    {
        string advice = (output, crs, _network.Reference) switch
        {
            (OutputFile.Geojson, null, null) => "Name its grid with --crs, or choose geopackage in --outputs instead.",
            (OutputFile.Geojson, null, _) => "Choose geopackage in --outputs instead, which needs no shift.",
            (OutputFile.Geojson, _, _) => "Name another system with --crs.",
            (_, _, null) => "Without --crs it names no system.",
            _ => "Without --crs it is in the network's own system.",
        };
        return new InputException($"{RunFiles.Of(output)} cannot be written. {cause} {advice}");
    }
}
