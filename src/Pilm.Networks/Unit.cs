namespace Pilm.Networks;

/// <summary>The unit that an observation was written in, and is reported in. The numbers are stored.</summary>
internal enum Unit : byte
{
    Metre = 0,
    Degree = 1,
    Gon = 2,
}

internal static class Units
{
    extension(Unit unit)
    {
        /// <summary>In metres or radians.</summary>
        public double Size =>
            unit switch
            {
                Unit.Metre => 1,
                Unit.Degree => Angles.Degree,
                Unit.Gon => Angles.Gon,
            };
    }
}
