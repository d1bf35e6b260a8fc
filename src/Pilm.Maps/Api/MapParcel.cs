using Pilm.Maps.Files;
using Pilm.Maps.Results;
using Pilm.Networks.Output;

namespace Pilm.Maps;

/// <summary>A feature that has an area, in square metres of the survey's grid.</summary>
public sealed class MapParcel
{
    internal MapParcel(NewMap map, int parcel)
    {
        MapFeature feature = map.Drawing.Features[map.Drawing.Parcels[parcel]];
        (Layer, Feature, Name) = (feature.Layer.Name, feature.Id, feature.Name);
        (AreaBefore, AreaAfter, double sigma) = map.AreaOf(parcel);
        AreaSigma = Figure.OrNull(sigma);
    }

    /// <summary>The name of its layer.</summary>
    public string Layer { get; }

    /// <summary>Its FID.</summary>
    public long Feature { get; }

    /// <summary>The value of its first text field.</summary>
    public string? Name { get; }

    /// <summary>On the old map.</summary>
    public double AreaBefore { get; }

    /// <summary>On the new map.</summary>
    public double AreaAfter { get; }

    /// <summary>The standard deviation of the new area. Null after a cancelled run.</summary>
    public double? AreaSigma { get; }
}
