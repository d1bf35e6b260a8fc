using System.Numerics;
using Pilm.Maps.Files;
using Pilm.Maps.Topology;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input;

namespace Pilm.Maps.Tying;

/// <summary>The one coordinate system of a map's layers. A flat survey can follow one that is not supported.</summary>
internal sealed class MapSystem
{
    // A file that only ought to be in degrees, and spans more than this, is in a local grid.
    private const double MaxDegrees = 5;

    public MapSystem(Drawing drawing)
    {
        MapLayer[] stating = Array.FindAll(drawing.Layers, layer => layer.System != new StatedSystem());
        Stated = stating.FirstOrDefault()?.System ?? new StatedSystem();
        if (Array.Find(stating, layer => IdentityOf(layer.System) != IdentityOf(Stated)) is { } other)
            throw drawing.Reading.Refusal(
                $"the layers {UserText.Quote(stating[0].Name)} and {UserText.Quote(other.Name)} are in different "
                    + "coordinate systems. Convert one of them."
            );
        if (Stated.IsAssumed && !LookLikeDegrees(drawing.Vertices, MaxDegrees))
            Stated = new StatedSystem();
        (Known, Objection) = Resolve(Stated);

        WktNode? text = Stated.Definition is null ? null : WktNode.Parse(Stated.Definition);
        text = text?.Child("COMPD_CS") ?? text;
        MetresPerUnit = (text?.Child("PROJCS") ?? text?.Child("LOCAL_CS"))?.Unit;
        if (Known is null && text?.Child("GEOGCS") is not null)
            throw drawing.Reading.Refusal($"its coordinate system is not supported: {Objection?.TrimEnd('.')}.");
        if (text?.Child("LOCAL_CS") is not null || text?.Child("ENGCRS") is not null)
            Objection = null;
        if (IsInDegrees && !LookLikeDegrees(drawing.Vertices, span: 360))
            throw drawing.Reading.Refusal(
                $"it says that it is in {Known!.Title}, but its coordinates are no degrees. Assign it the right system."
            );
    }

    public StatedSystem Stated { get; }

    /// <summary>Null if the map names none, or one that is not supported.</summary>
    public CoordinateSystem? Known { get; }

    /// <summary>Why it is not supported.</summary>
    public string? Objection { get; }

    /// <summary>As its definition says, even if that is not supported.</summary>
    public double? MetresPerUnit { get; }

    public bool IsInDegrees => Known is { Grid: null };

    private static (int?, string?) IdentityOf(StatedSystem system) =>
        (system.Code ?? Resolve(system).System?.Code) is int code ? (code, null) : (null, system.Definition);

    private static bool LookLikeDegrees(Complex[] vertices, double span) =>
        Array.TrueForAll(vertices, vertex =>
            Math.Abs(vertex.Real) <= 360
            && Math.Abs(vertex.Imaginary) <= 90
            && Math.Abs(vertex.Imaginary - vertices[0].Imaginary) <= span
        );

    // The definition serves where the code is too new, or deprecated.
    private static (CoordinateSystem? System, string? Objection) Resolve(StatedSystem stated)
    {
        try
        {
            if (stated.Code is int code)
                return (EpsgCodes.Get(code), null);
            return (stated.Definition is { } text ? ProjectionFile.Parse(text) : null, null);
        }
        catch (Exception error) when (error is InputException or FormatException)
        {
            return (stated.Code is null ? null : Resolve(stated with { Code = null }).System, error.Message);
        }
    }
}
