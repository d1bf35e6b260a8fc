using Pilm.Maps.Tying;
using Pilm.Networks;

namespace Pilm.Maps;

/// <summary>A map as it was read. A survey is tied to it, and an <see cref="AdjustedMap"/> follows that.</summary>
public sealed class CadastralMap
{
    private readonly MapTying _map;

    private CadastralMap(MapTying map) => _map = map;

    /// <summary>Reads a GeoPackage, the .shp file of a Shapefile, or a GeoJSON file. It is never changed.</summary>
    /// <exception cref="NetworkInputException">It is missing or damaged, or a feature is refused.</exception>
    /// <exception cref="ArgumentException">An option is out of its range.</exception>
    public static CadastralMap Read(string path, MapOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        MapChoices choices = (options ?? new MapOptions()).ToChoices();
        return NetworkInputException.Guard(() => new CadastralMap(new MapTying(path, choices)), [path]);
    }

    /// <summary>As <see cref="SurveyNetwork.Read"/>, and ties the points to this map.</summary>
    /// <exception cref="NetworkInputException">The survey is wrong, or does not lie on the map.</exception>
    public SurveyNetwork ReadSurvey(string path, NetworkOptions? options = null) =>
        SurveyNetwork.Read(path, _map.AddTo(options ?? new NetworkOptions()));

    /// <summary>As <see cref="SurveyNetworkBuilder.Build"/>, and ties the points to this map.</summary>
    /// <exception cref="NetworkInputException">The survey is wrong, or does not lie on the map.</exception>
    public SurveyNetwork BuildSurvey(SurveyNetworkBuilder builder, NetworkOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.Build(_map.AddTo(options ?? new NetworkOptions()));
    }
}
