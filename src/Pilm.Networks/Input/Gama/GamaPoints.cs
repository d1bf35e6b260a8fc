namespace Pilm.Networks.Input.Gama;

/// <summary>The points of a gama-local file, which may be used before they are declared, and declared more than once.</summary>
internal sealed class GamaPoints
{
    private readonly IdTable _mentioned = new();
    private readonly List<Point> _points = [];
    private readonly List<int> _declared = [];

    public int Mention(Element element, string? id, string attribute)
    {
        if (id is null || id.Length > Limits.IdBytes)
        {
            element.Problem(
                id is null
                    ? $"{attribute} is missing."
                    : $"{attribute} is longer than the limit of {Limits.IdBytes:N0} characters."
            );
            return -1;
        }
        int index = _mentioned.Add(id);
        if (index == _points.Count)
            _points.Add(Point.Unknown(0));
        return index;
    }

    /// <summary>Merges a point element into what is known, and returns the coordinates that the element itself gives.</summary>
    public (int Index, double? X, double? Y, double? Z) Declare(Element element)
    {
        int index = Mention(element, element.Text("id"), "id");
        double? x = element.Number("x"),
            y = element.Number("y"),
            z = element.Number("z");
        if (x is null != y is null)
            element.Problem("x and y must be given together.");
        string[] parts = ["", "xy", "z", "xyz", "XY", "Z", "XYZ", "XYz", "xyZ"];
        string adjusted = element.Choice("adj", parts),
            held = element.Choice("fix", parts).ToLowerInvariant();
        element.Finish();
        if (index < 0)
            return (index, null, null, null);

        Point old = _points[index];
        if (old.Line == 0)
            _declared.Add(index);
        _points[index] = new Point(
            x ?? old.X,
            y ?? old.Y,
            z ?? old.Z,
            old.Line == 0 ? element.Line : old.Line,
            RoleOf('x', old.Plane),
            RoleOf('z', old.Height)
        );
        return (index, x, y, z);

        Role RoleOf(char part, Role before) =>
            held.Contains(part) ? Role.Fixed
            : adjusted.Contains(part) ? Role.Free
            : adjusted.Contains(char.ToUpperInvariant(part)) ? Role.Datum
            : before;
    }

    /// <summary>Numbers the points in the order of their declaration, with the undeclared ones last, and the observations to match.</summary>
    public (IdTable Ids, Point[] Points) Finish(Span<Observation> observations)
    {
        int[] order = [.. _declared, .. Enumerable.Range(0, _points.Count).Where(index => _points[index].Line == 0)];
        int[] place = Sparse.Indices.Inverse(order);
        foreach (ref Observation observation in observations)
        {
            observation.From = place[observation.From];
            if (observation.PointCount > 1)
                observation.To = place[observation.To];
            if (observation.PointCount > 2)
                observation.Third = place[observation.Third];
        }
        var ids = new IdTable(order.Length);
        foreach (int index in order)
            ids.Add(_mentioned.Bytes(index));
        return (ids, Array.ConvertAll(order, index => _points[index]));
    }
}
