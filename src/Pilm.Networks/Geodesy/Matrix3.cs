namespace Pilm.Networks.Geodesy;

/// <summary>A linear map of space. Its nine numbers lie in memory by rows.</summary>
internal readonly record struct Matrix3(Coordinates First, Coordinates Second, Coordinates Third)
{
    public Matrix3 Transposed =>
        new(new(First.X, Second.X, Third.X), new(First.Y, Second.Y, Third.Y), new(First.Z, Second.Z, Third.Z));

    public static Coordinates operator *(Matrix3 map, Coordinates vector) =>
        new(map.First.Dot(vector), map.Second.Dot(vector), map.Third.Dot(vector));

    public static Matrix3 operator *(Matrix3 outer, Matrix3 inner)
    {
        Matrix3 columns = inner.Transposed;
        return new Matrix3(columns * outer.First, columns * outer.Second, columns * outer.Third);
    }
}
