using Pilm.Networks.Geodesy;
using Pilm.Networks.Input.Geoids;

namespace Pilm.Networks.Input.Formats;

/// <summary>What the user has chosen that bears on reading, with the files that it names loaded.</summary>
/// <param name="Text">For any text file.</param>
/// <param name="Geoid">Null if none was named.</param>
/// <param name="System">That of the coordinates, if one was named.</param>
internal sealed record ReadingContext(InputOptions Text, Geoid? Geoid, CoordinateSystem? System)
{
    /// <summary>For a format that says itself what its coordinates mean.</summary>
    public void RefuseProjection()
    {
        if (System is not null)
            throw new InputException($"{Text.Wording.Projection} applies only to CSV networks.");
    }

    /// <summary>For a network whose reader leaves the geoid to the preparation.</summary>
    public RawNetwork WithGeoid(RawNetwork raw)
    {
        if (raw.Network.Reference is null)
            RefuseGeoid();
        else if (Geoid is null)
            new GeoidNeeds(raw.Network, Text.Wording).CheckWithoutGeoid();
        return raw with { PendingGeoid = Geoid };
    }

    /// <summary>For an input that turns out not to lie on the ellipsoid.</summary>
    public void RefuseGeoid()
    {
        if (Geoid is not null)
            throw new InputException(
                $"{Text.Wording.Geoid} needs a network on the ellipsoid: DynAdjust's files, latitudes and longitudes, "
                    + $"or {Text.Wording.Projection}."
            );
    }
}
