using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>A point, with the coordinates that one element gives it.</summary>
internal readonly record struct Declaration(int Point, double? X, double? Y, double? Z);

/// <summary>A file's points, which may be used before they are declared, and declared more than once.</summary>
internal sealed class GamaPoints
{
    // Upper case marks the parts that hold a free network.
    private static readonly string[] PartNames = ["", "xy", "z", "xyz", "XY", "Z", "XYZ", "XYz", "xyZ"];

    private readonly IdTable _mentioned = new();
    private readonly List<Point> _points = [];
    private readonly List<int> _declared = [];

    /// <summary>The point's index, or <see cref="Observation.None"/> after a problem has been noted.</summary>
    public int Mention(Element element, string? id, string attribute)
    {
        if (id is null or { Length: > Limits.IdBytes })
        {
            string fault = id is null ? "missing" : $"longer than the limit of {Limits.IdBytes:N0} characters";
            element.Problem($"{attribute} is {fault}.");
            return Observation.None;
        }
        int index = _mentioned.Add(id);
        if (index == _points.Count)
            _points.Add(Point.Undeclared);
        return index;
    }

    /// <summary>Merges a point element into what is known.</summary>
    public Declaration Declare(Element element)
    {
        int index = Mention(element, element.Text("id"), "id");
        double? x = element.Number("x");
        double? y = element.Number("y");
        double? z = element.Number("z");
        if (x.HasValue != y.HasValue)
            element.Problem("x and y must be given together.");
        string adjusted = element.Choice("adj", PartNames);
        string held = element.Choice("fix", PartNames);
        element.Finish();
        if (index == Observation.None)
            return new Declaration(index, null, null, null);

        Point point = _points[index];
        if (!point.IsDeclared)
        {
            _declared.Add(index);
            point.Line = element.Line;
        }
        point.X = x ?? point.X;
        point.Y = y ?? point.Y;
        point.Z = z ?? point.Z;
        point.Plane = RoleOf('x', adjusted, held) ?? point.Plane;
        point.Height = RoleOf('z', adjusted, held) ?? point.Height;
        _points[index] = point;
        return new Declaration(index, x, y, z);
    }

    /// <summary>
    /// Numbers the points in the order of their declaration, with the undeclared ones last, and changes the
    /// observations to match.
    /// </summary>
    public (IdTable Ids, Point[] Points) Finish(Span<Observation> observations)
    {
        int[] order = [.. _declared, .. Enumerable.Range(0, _points.Count).Where(index => !_points[index].IsDeclared)];
        var newIndex = new int[order.Length];
        foreach (var (position, index) in order.Index())
            newIndex[index] = position;
        NetworkDraft.Renumber(observations, point => newIndex[point]);

        var ids = new IdTable(order.Length);
        foreach (int index in order)
            ids.Add(_mentioned.Bytes(index));
        return (ids, Array.ConvertAll(order, index => _points[index]));
    }

    private static Role? RoleOf(char part, string adjusted, string held)
    {
        if (held.Contains(part, StringComparison.OrdinalIgnoreCase))
            return Role.Fixed;
        if (adjusted.Contains(part))
            return Role.Free;
        return adjusted.Contains(char.ToUpperInvariant(part)) ? Role.Datum : null;
    }
}
