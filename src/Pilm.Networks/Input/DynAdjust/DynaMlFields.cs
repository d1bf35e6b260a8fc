namespace Pilm.Networks.Input.DynAdjust;

/// <summary>The texts of an element's children, by name. One that is missing is blank, on the element's line.</summary>
internal sealed class DynaMlFields(Source source, int line) : Dictionary<string, (string Text, int Line)>
{
    public int Line => line;

    public string Text(string name) => Find(name).Text;

    public int LineOf(string name) => Find(name).Line;

    public double Number(string name) => source.Number(Text(name), LineOf(name), name);

    public double Angle(string name) => source.PackedAngle(Text(name), LineOf(name), name);

    private (string Text, int Line) Find(string name) => this.GetValueOrDefault(name, ("", line));
}
