using Pilm.Maps.Results;
using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Maps;

/// <summary>A map that has followed an adjustment. Look at <see cref="IsUsable"/> before the figures.</summary>
public sealed class AdjustedMap
{
    private readonly AdjustedNetwork _network;
    private readonly NewMap _map;

    /// <summary>Moves the vertices of the map that the survey was tied to.</summary>
    /// <exception cref="ArgumentException">The survey did not come from a <see cref="CadastralMap"/>.</exception>
    /// <exception cref="NetworkInputException">The survey would make parcels cross themselves.</exception>
    public AdjustedMap(AdjustedNetwork network)
    {
        ArgumentNullException.ThrowIfNull(network);
        if (network.Adjustment.Network.MapCopy is null)
            throw new ArgumentException("The survey was not tied to a map.", nameof(network));
        _network = network;
        _map = NetworkInputException.Guard(() => new NewMap(network.Adjustment, network.Threads), []);
    }

    /// <inheritdoc cref="AdjustedNetwork.IsUsable"/>
    public bool IsUsable => _network.IsUsable;

    /// <summary>Those of the survey, with the ties that are doubtful or missing, and then those of the map.</summary>
    public IReadOnlyList<string> Warnings => field ??= [.. _network.Warnings, .. _map.Warnings.Select(OneLine.Of)];

    /// <summary>The distinct ones, in the order in which they first appear.</summary>
    public IReadOnlyList<MapVertex> Vertices =>
        field ??= new RowList<MapVertex>(_map.Vertices.Length, vertex => new(_map, vertex));

    /// <summary>All features that have an area, layer by layer.</summary>
    public IReadOnlyList<MapParcel> Parcels =>
        field ??= new RowList<MapParcel>(_map.Drawing.Parcels.Length, parcel => new(_map, parcel));

    /// <summary>
    /// The vertices that are most worth measuring as control, the best first. Each has the share by which the sum of
    /// all variances would fall, once those before it are measured.
    /// </summary>
    public IReadOnlyList<(MapVertex Vertex, double Gain)> Advice =>
        field ??= [.. _map.Figures.Advice.Select(advice => (Vertices[advice.Vertex], advice.Gain))];

    /// <summary>
    /// The parts of the old map's error, as the survey shows them. A length is in metres, and 0 unless the part is a
    /// field. A sigma is in metres along each axis, or for a strain in metres for each metre.
    /// </summary>
    public IReadOnlyList<(string Part, double Length, double Sigma)> Distortion =>
        field ??= [.. _map.Figures.Distortion.Select(part => (part.Name, part.Length, part.Sigma))];

    /// <summary>Writes it in the old map's format, in place of any file there. A provisional one says so.</summary>
    /// <exception cref="ArgumentException">The path has another format's ending, or the old map lies there.</exception>
    public void Write(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        string ending = Path.GetExtension(path).ToLowerInvariant();
        if ((ending == ".json" ? MapEndings.GeoJson[0] : ending) != _map.Ending)
            throw new ArgumentException(
                $"The map keeps its format, so the path must end in {_map.Ending}.",
                nameof(path)
            );

        // Its content shows through any link or other spelling.
        Adjustment adjustment = _network.Adjustment;
        string[] replaced = [path, Path.ChangeExtension(path, _map.Ending)];
        byte[] old = adjustment.Network.MapCopy!.Parts[0].Bytes;
        if (replaced.Where(File.Exists).Any(file => File.ReadAllBytes(file).SequenceEqual(old)))
            throw new ArgumentException("The old map lies there, and is never changed.", nameof(path));
        _map.Write(path, IsUsable ? null : adjustment.Reservation?.Reason ?? Names.Of(_network.Status));
    }
}
