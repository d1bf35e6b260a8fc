using Pilm.Api;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input;
using Pilm.Networks.Preparation;

namespace Pilm.Cli.Inputs;

/// <summary>What the user has chosen that bears on reading.</summary>
internal sealed record ReadOptions(InputOptions Text, PreparationOptions Preparation, RunSettings Settings)
{
    /// <summary>What --projection names.</summary>
    public CoordinateSystem? System { get; init; }

    /// <summary>For a format that says itself what its coordinates mean.</summary>
    public void RefuseProjection()
    {
        if (System is not null)
            throw new InputException("--projection applies only to CSV networks.");
    }

    /// <summary>For an input that turns out not to lie on the ellipsoid.</summary>
    public void RefuseGeoid()
    {
        if (Preparation.Geoid is not null)
            throw new InputException(
                "--geoid needs a network on the ellipsoid: DynAdjust's files, latitudes and longitudes, or "
                    + "--projection."
            );
    }
}

/// <summary>One sort of input. Each is listed in <see cref="InputFormats"/>.</summary>
internal interface IInputFormat
{
    /// <summary>Completes "this is neither …". Null for a format that is a folder.</summary>
    string? FileDescription { get; }

    /// <summary>By its content, never its name.</summary>
    bool Recognises(InputProbe input);
    Job Read(string path, ReadOptions options);
}
