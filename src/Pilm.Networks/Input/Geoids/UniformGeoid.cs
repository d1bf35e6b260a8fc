using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.Geoids;

/// <summary>The same height and deflection everywhere, as a project may state them for a small area.</summary>
internal sealed class UniformGeoid(string path, GeoidValue value) : Geoid(path)
{
    protected override string Lack => "have no geoid height";

    protected override GeoidValue? At(string id, Geographic place) => value;
}
